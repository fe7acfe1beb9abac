//! Loads a server with wrk: 32 connections from one core, and the server on another.

use std::ffi::OsStr;
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, bail, ensure};

use crate::contenders::floor;
use crate::process::{Owned, output_of, peak_memory};
use crate::workloads::Workload;

const ROUNDS: usize = 9;
const DURATION: &str = "1s";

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

#[derive(Clone, Copy)]
pub struct Run {
    pub per_second: f64,
    pub p99_ms: f64,
    pub peak_mib: f64,
}

/// One workload, and how it is sent.
pub struct Load<'a> {
    pub workload: &'a Workload,
    /// The arguments that make this program serve, before the contender's name.
    pub serve: &'a [&'a str],
    /// Sent beside the content type.
    pub headers: &'a [String],
}

impl Load<'_> {
    /// Each contender's best run by throughput. They take turns.
    pub fn best_runs<const N: usize>(&self, contenders: [&str; N]) -> Result<[Run; N]> {
        let (program, workload) = (&std::env::current_exe()?, self.workload);
        let targets = contenders.map(|name| {
            let path = if name == "floor" { floor::path_for(workload.shape) } else { "/api" };
            Target { name, program, arguments: [self.serve, &[name]].concat(), path }
        });
        best_runs(targets, &workload.request, self.headers, |name, reply| {
            workload.check(name, reply)
        })
    }
}

/// A server to start, whose first line has its address, alone or in a URL.
pub struct Target<'a> {
    pub name: &'a str,
    pub program: &'a Path,
    pub arguments: Vec<&'a str>,
    pub path: &'a str,
}

/// Each target's best run, since noise only makes one worse. They take turns, and `check` sees a
/// reply of each run.
pub fn best_runs<const N: usize>(
    targets: [Target<'_>; N],
    body: &str,
    headers: &[String],
    check: impl Fn(&str, &[u8]) -> Result<()>,
) -> Result<[Run; N]> {
    let folder = std::env::current_exe()?.with_file_name("wrk");
    std::fs::create_dir_all(&folder)?;
    std::fs::write(folder.join("body.json"), body)?;
    std::fs::write(folder.join("post.lua"), SCRIPT)?;
    let mut runs = [(); N].map(|()| Vec::new());
    for _ in 0..ROUNDS {
        for (target, runs) in targets.iter().zip(&mut runs) {
            runs.push(run(target, headers, &check, &folder)?);
        }
    }
    Ok(runs.map(|mut runs| {
        runs.sort_by(|a, b| a.per_second.total_cmp(&b.per_second));
        runs[ROUNDS - 1]
    }))
}

fn run(
    target: &Target<'_>,
    headers: &[String],
    check: impl Fn(&str, &[u8]) -> Result<()>,
    folder: &Path,
) -> Result<Run> {
    let (contender, mut server) = (target.name, on_core("0", target.program));
    let mut server = Owned(server.args(&target.arguments).stdout(Stdio::piped()).spawn()?);
    let mut line = String::new();
    BufReader::new(server.0.stdout.as_mut().context("no stdout")?).read_line(&mut line)?;
    let address = line.split('/').nth(2).unwrap_or(&line);
    let url = format!("http://{}{}", address.trim(), target.path);
    let headers = || headers.iter().flat_map(|header| ["-H", header]);

    let mut curl = Command::new("curl");
    curl.args(["-sS", "-H", "Content-Type: application/json", "--data-binary", "@body.json"]);
    let reply = output_of(curl.args(headers()).arg(&url).current_dir(folder))?;
    check(contender, reply.as_bytes())?;

    let mut wrk = on_core("1", "wrk");
    wrk.args(["-t1", "-c32", "-d", DURATION, "-s", "post.lua"]).args(headers()).arg(&url);
    let report = output_of(wrk.current_dir(folder))?;
    let figures = report.lines().last().unwrap_or_default().split_whitespace().map(str::parse);
    let [per_second, p99_ms, failures] = figures.collect::<Result<Vec<f64>, _>>()?[..] else {
        bail!("wrk printed: {report}");
    };
    ensure!(failures == 0.0, "{contender} failed {failures} requests: {report}");
    Ok(Run { per_second, p99_ms, peak_mib: peak_memory(server.0.id())? })
}

fn on_core(core: &str, program: impl AsRef<OsStr>) -> Command {
    let mut command = Command::new("taskset");
    command.args(["-c", core]).arg(program);
    command
}
