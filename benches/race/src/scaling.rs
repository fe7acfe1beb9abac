//! How time and memory grow with a body, a batch and the method table.

use std::hint::black_box;
use std::process::Command;

use anyhow::{Result, bail};
use rpc_core::Responder;

use crate::contenders::ours;
use crate::process::{output_of, peak_memory};
use crate::timing::{pretty, seconds_each};
use crate::workloads::Workload;

const SHAPES: [(&str, u32); 3] =
    [("order lines", 5_000), ("batch entries", 1_000), ("chained references", 1_000)];

pub fn measure() -> Result<()> {
    println!("| what grows | from | to | time | memory |\n|---|--:|--:|--:|--:|");
    let responder = responder()?;
    for (shape, size) in SHAPES {
        let (less, more) = (request(shape, size)?, request(shape, size * 10)?);
        let time = compare([(&responder, &less), (&responder, &more)]);
        let (low, high) = (peak(shape, size)?, peak(shape, size * 10)?);
        let memory = format!("{low:.1} to {high:.1} MiB, {:.1}×", high / low);
        println!("| {shape} | {size} | {} | {time} | {memory} |", size * 10);
    }
    let (few, many, call) = (with_methods(10)?, with_methods(1000)?, Workload::small());
    call.check("a large table", &ours::respond(&many, call.request.as_bytes()))?;
    let time = compare([(&few, &call.request), (&many, &call.request)]);
    println!("| methods | 10 | 1000 | {time} | |");
    Ok(())
}

fn compare(cases: [(&Responder, &String); 2]) -> String {
    let seconds = seconds_each(&mut cases.map(|(responder, request)| {
        Box::new(move || ours::respond(responder, black_box(request.as_bytes()))) as _
    }));
    format!("{} to {}, {:.1}×", pretty(seconds[0]), pretty(seconds[1]), seconds[1] / seconds[0])
}

fn responder() -> Result<Responder> {
    Ok(ours::builder().references(true).build()?)
}

fn with_methods(count: u32) -> Result<Responder> {
    let names = (0..count).map(|index| format!("service{}.method{index}", index % 20));
    Ok(names
        .fold(ours::builder(), |builder, name| builder.expose(name, "ours::subtract"))
        .build()?)
}

fn request(shape: &str, size: u32) -> Result<String> {
    let link = |id: u32| {
        let minuend = if id == 0 { "0".to_owned() } else { format!(r#""@FROM:{}()""#, id - 1) };
        format!(r#"{{"id":{id},"method":"subtract","params":[{minuend},1]}}"#)
    };
    Ok(match shape {
        "order lines" => Workload::order("", size).request,
        "batch entries" => Workload::batch("", size).request,
        "chained references" => format!("[{}]", (0..size).map(link).collect::<Vec<_>>().join(",")),
        _ => bail!("no such shape: {shape}"),
    })
}

/// The memory that answering takes, in a fresh process, whose heap has nothing free to reuse.
fn peak(shape: &str, size: u32) -> Result<f64> {
    let program = std::env::current_exe()?;
    let file = program.with_file_name("request.json");
    std::fs::write(&file, request(shape, size)?)?;
    Ok(output_of(Command::new(program).arg("peak").arg(file))?.trim().parse()?)
}

pub fn print_peak(file: &str) -> Result<()> {
    let (responder, request) = (responder()?, std::fs::read(file)?);
    // Pages the code in, which would otherwise count as the request's.
    for (shape, _) in SHAPES {
        ours::respond(&responder, self::request(shape, 3)?.as_bytes());
    }
    let before = peak_memory(std::process::id())?;
    let reply = ours::respond(&responder, &request);
    let after = peak_memory(std::process::id())?;
    anyhow::ensure!(!String::from_utf8(reply)?.contains(r#""error""#), "a call failed");
    println!("{}", after - before);
    Ok(())
}
