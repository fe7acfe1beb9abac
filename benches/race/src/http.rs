//! Over HTTP: wrk with 32 connections on one core, and the server on another.

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, bail, ensure};

use crate::chart::Chart;
use crate::contenders::floor;
use crate::process::{Owned, output_of, peak_memory};
use crate::workloads::Workload;

const CONTENDERS: [&str; 4] = ["jsonrpsee", "rpc-method", "floor", "ajj"];
const ROUNDS: usize = 5;
const DURATION: &str = "2s";

#[derive(Clone, Copy, Default)]
struct Run {
    per_second: f64,
    p99_ms: f64,
    peak_mib: f64,
}

pub fn race() -> Result<Chart> {
    let folder = std::env::current_exe()?.with_file_name("wrk");
    std::fs::create_dir_all(&folder)?;
    let mut chart = Chart::new("Over HTTP: throughput as a multiple of jsonrpsee's", &CONTENDERS);
    println!(
        "| workload | server | requests/s | ratio | p99 | peak memory |\n|---|---|--:|--:|--:|--:|"
    );
    for workload in Workload::all() {
        std::fs::write(folder.join("body.json"), &workload.request)?;
        std::fs::write(folder.join("post.lua"), SCRIPT)?;
        let mut runs = CONTENDERS.map(|_| Vec::new());
        for _ in 0..ROUNDS {
            for (contender, runs) in CONTENDERS.iter().zip(&mut runs) {
                runs.push(run(contender, &workload, &folder)?);
            }
        }
        let medians = runs.map(|mut runs| {
            runs.sort_by(|a, b| a.per_second.total_cmp(&b.per_second));
            runs[ROUNDS / 2]
        });
        let ratios = medians.map(|run| run.per_second / medians[0].per_second);
        for ((contender, run), ratio) in CONTENDERS.iter().zip(medians).zip(ratios) {
            let (name, Run { per_second, p99_ms, peak_mib }) = (workload.name, run);
            println!(
                "| {name} | {contender} | {per_second:.0} | {ratio:.2}× | {p99_ms:.2} ms | {peak_mib:.1} MiB |"
            );
        }
        chart.add(workload.name, &ratios);
    }
    Ok(chart)
}

/// POSTs the body, and ends with a line of: requests a second, p99 in ms, failures.
const SCRIPT: &str = r#"
wrk.method = "POST"
wrk.headers["Content-Type"] = "application/json"
wrk.body = io.open("body.json"):read("*a")
function done(summary, latency)
  local errors = summary.errors
  local failures = errors.connect + errors.read + errors.write + errors.status + errors.timeout
  print(summary.requests / summary.duration * 1e6, latency:percentile(99) / 1e3, failures)
end
"#;

fn run(contender: &str, workload: &Workload, folder: &Path) -> Result<Run> {
    let mut server = on_core("0", std::env::current_exe()?);
    let mut server = Owned(server.args(["serve", contender]).stdout(Stdio::piped()).spawn()?);
    let mut address = String::new();
    BufReader::new(server.0.stdout.take().context("no stdout")?).read_line(&mut address)?;
    let path = if contender == "floor" { floor::path_for(workload.shape) } else { "/api" };
    let url = format!("http://{}{path}", address.trim());

    let mut curl = Command::new("curl");
    curl.args(["-sS", "-H", "Content-Type: application/json", "--data-binary", "@body.json", &url]);
    workload.check(contender, output_of(curl.current_dir(folder))?.as_bytes())?;

    let mut wrk = on_core("1", "wrk");
    wrk.args(["-t1", "-c32", "-d", DURATION, "-s", "post.lua", &url]).current_dir(folder);
    let report = output_of(&mut wrk)?;
    let figures = report.lines().last().unwrap_or_default().split_whitespace().map(str::parse);
    let [per_second, p99_ms, failures] = figures.collect::<Result<Vec<f64>, _>>()?[..] else {
        bail!("wrk printed: {report}");
    };
    ensure!(failures == 0.0, "{contender} failed {failures} requests: {report}");
    Ok(Run { per_second, p99_ms, peak_mib: peak_memory(server.0.id())? })
}

fn on_core(core: &str, program: impl AsRef<std::ffi::OsStr>) -> Command {
    let mut command = Command::new("taskset");
    command.args(["-c", core]).arg(program);
    command
}
