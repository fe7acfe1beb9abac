//! From request bytes to response bytes, with no socket.

use std::hint::black_box;

use anyhow::{Context, Result};

use crate::chart::Chart;
use crate::contenders::{floor, jsonrpsee, ours};
use crate::timing::{Runner, pretty, seconds_each};
use crate::workloads::Workload;

const CONTENDERS: [&str; 5] =
    ["jsonrpsee", "rpc-method", "floor", "references on", "async handlers"];

pub fn race() -> Result<Chart> {
    let module = jsonrpsee::module()?;
    let plain = ours::builder().build()?;
    let referring = ours::builder().references(true).build()?;
    let asynchronous = ours::async_builder().build()?;
    let mut chart =
        Chart::new("In process: throughput as a multiple of jsonrpsee's", &CONTENDERS[..3]);

    println!("| workload | bytes | {} |\n|---|--:|--:|--:|--:|--:|--:|", CONTENDERS.join(" | "));
    for workload in [Workload::reordered()].into_iter().chain(Workload::all()) {
        let request = || black_box(workload.request.as_bytes());
        let mut runners: [Runner<'_>; 5] = [
            Box::new(|| jsonrpsee::respond(&module, request())),
            Box::new(|| ours::respond(&plain, request())),
            Box::new(|| floor::respond(workload.shape, request())),
            Box::new(|| ours::respond(&referring, request())),
            Box::new(|| ours::respond(&asynchronous, request())),
        ];
        for (name, runner) in CONTENDERS.iter().zip(&mut runners) {
            workload.check(name, &runner())?;
        }
        let seconds = seconds_each(&mut runners);
        let ratios: Vec<_> = seconds.iter().map(|each| seconds[0] / each).collect();
        let cells: Vec<_> = ratios[1..].iter().map(|ratio| format!("{ratio:.2}×")).collect();
        let (name, bytes) = (workload.name, workload.request.len());
        println!("| {name} | {bytes} | {} | {} |", pretty(seconds[0]), cells.join(" | "));
        chart.add(name, &ratios[..3]);
    }
    Ok(chart)
}

/// Answers one workload over and over.
pub fn repeat(name: &str, times: u64) -> Result<()> {
    let workload =
        Workload::all().into_iter().find(|it| it.name == name).context("no such workload")?;
    let responder = ours::builder().build()?;
    for _ in 0..times {
        black_box(ours::respond(&responder, black_box(workload.request.as_bytes())));
    }
    Ok(())
}
