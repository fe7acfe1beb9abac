//! Races rpc-method against jsonrpsee over WebSocket, and prints a Markdown table. It needs Linux.
//!
//! Each server is a process with one worker thread. The client has one thread too, and checks
//! every answer once the clock has stopped.

mod client;
mod clients;
mod process;
mod servers;
mod workloads;

use anyhow::{Result, bail};
use process::Process;
use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
use servers::CONTENDERS;
use workloads::{IDLE_CONNECTIONS, SUBSCRIBERS};

const ROUNDS: usize = 7;

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match &arguments[..] {
        [] => race(),
        [mode] if mode == "clients" => clients::race(),
        [mode, contender] if mode == "serve" => servers::serve(contender),
        _ => bail!("usage: bench-connections [clients]"),
    }
}

#[tokio::main(flavor = "current_thread")]
async fn race() -> Result<()> {
    // The servers inherit this.
    let most = getrlimit(Resource::Nofile).maximum;
    setrlimit(Resource::Nofile, Rlimit { current: most, maximum: most })?;

    println!("| workload | {} | ratio | target |", CONTENDERS.join(" | "));
    println!("|---|---|---|---|---|");
    let calls = best_of(ROUNDS, f64::max, workloads::pipelined_calls).await?;
    print_row("pipelined small calls, a second", calls, "1.5 or more");
    let events = best_of(ROUNDS, f64::max, workloads::events).await?;
    print_row(&format!("events to {SUBSCRIBERS} subscribers, a second"), events, "1.5 or more");
    let memory = best_of(2, f64::min, workloads::idle_memory).await?;
    print_row(&format!("KiB for {IDLE_CONNECTIONS} idle connections"), memory, "1 or less");
    Ok(())
}

/// Alternates the contenders and keeps the best figure of each, since noise only makes one worse.
async fn best_of(
    rounds: usize,
    better: fn(f64, f64) -> f64,
    measure: impl AsyncFn(&Process) -> Result<f64>,
) -> Result<[f64; 2]> {
    // `max` and `min` both pass over NaN.
    let mut figures = [f64::NAN; 2];
    for _ in 0..rounds {
        for (contender, best) in CONTENDERS.into_iter().zip(&mut figures) {
            *best = better(*best, measure(&Process::start(contender)?).await?);
        }
    }
    Ok(figures)
}

fn print_row(workload: &str, [ours, theirs]: [f64; 2], target: &str) {
    println!("| {workload} | {ours:.0} | {theirs:.0} | {:.2} | {target} |", ours / theirs);
}
