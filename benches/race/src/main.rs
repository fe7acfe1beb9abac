//! The benchmarks behind `docs/speed.md`. Each prints a Markdown table of ratios from one run.

mod build_time;
mod chart;
mod contenders;
mod deployed;
mod http;
mod in_process;
mod mcp;
mod process;
mod scaling;
mod timing;
mod workloads;
mod wrk;

use anyhow::{Result, bail};

const USAGE: &str = "usage: bench-race in-process [CHART.svg] | http [CHART.svg] | deployed [WORKLOAD] | mcp DEMO | scaling | build-time";

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["in-process", ref chart @ ..] => in_process::race()?.save(chart.first().copied()),
        ["http", ref chart @ ..] => http::race()?.save(chart.first().copied()),
        ["deployed", ref only @ ..] => deployed::race(only.first().copied()),
        ["mcp", demo] => mcp::race(demo.as_ref()),
        ["scaling"] => scaling::measure(),
        ["build-time"] => build_time::race(),
        // The benchmarks start these in processes of their own. A profiler can start `repeat`.
        ["serve", contender] => contenders::serve(contender),
        ["deploy", level, contender] => deployed::serve(level.parse()?, contender),
        ["serve-mcp", contender] => mcp::serve(contender),
        ["peak", file] => scaling::print_peak(file),
        ["repeat", workload, times] => in_process::repeat(workload, times.parse()?),
        _ => bail!(USAGE),
    }
}
