//! Over HTTP, with nothing around the handlers.

use anyhow::Result;

use crate::chart::Chart;
use crate::workloads::Workload;
use crate::wrk::{Load, Run};

const CONTENDERS: [&str; 4] = ["jsonrpsee", "rpc-method", "floor", "ajj"];

pub fn race() -> Result<Chart> {
    let mut chart = Chart::new("Over HTTP: throughput as a multiple of jsonrpsee's", &CONTENDERS);
    println!(
        "| workload | server | requests/s | ratio | p99 | peak memory |\n|---|---|--:|--:|--:|--:|"
    );
    for workload in Workload::all() {
        let best_runs =
            Load { workload: &workload, serve: &["serve"], headers: &[] }.best_runs(CONTENDERS)?;
        let ratios = best_runs.map(|run| run.per_second / best_runs[0].per_second);
        for ((contender, run), ratio) in CONTENDERS.iter().zip(best_runs).zip(ratios) {
            let (name, Run { per_second, p99_ms, peak_mib }) = (workload.name, run);
            println!(
                "| {name} | {contender} | {per_second:.0} | {ratio:.2}× | {p99_ms:.2} ms | {peak_mib:.1} MiB |"
            );
        }
        chart.add(workload.name, &ratios);
    }
    Ok(chart)
}
