//! Loads a server with wrk: 32 connections from one core, and the server on another.

use std::ffi::OsStr;
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, bail, ensure};

use crate::contenders::floor;
use crate::process::{Owned, output_of, peak_memory};
use crate::workloads::Workload;

const ROUNDS: usize = 5;
const DURATION: &str = "2s";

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
    /// Each contender's median run by throughput. They take turns.
    pub fn medians<const N: usize>(&self, contenders: [&str; N]) -> Result<[Run; N]> {
        let folder = std::env::current_exe()?.with_file_name("wrk");
        std::fs::create_dir_all(&folder)?;
        std::fs::write(folder.join("body.json"), &self.workload.request)?;
        std::fs::write(folder.join("post.lua"), SCRIPT)?;
        let mut runs = contenders.map(|_| Vec::new());
        for _ in 0..ROUNDS {
            for (contender, runs) in contenders.iter().zip(&mut runs) {
                runs.push(self.run(contender, &folder)?);
            }
        }
        Ok(runs.map(|mut runs| {
            runs.sort_by(|a, b| a.per_second.total_cmp(&b.per_second));
            runs[ROUNDS / 2]
        }))
    }

    fn run(&self, contender: &str, folder: &Path) -> Result<Run> {
        let mut server = on_core("0", std::env::current_exe()?);
        let mut server =
            Owned(server.args(self.serve).arg(contender).stdout(Stdio::piped()).spawn()?);
        let mut address = String::new();
        BufReader::new(server.0.stdout.take().context("no stdout")?).read_line(&mut address)?;
        let path = if contender == "floor" { floor::path_for(self.workload.shape) } else { "/api" };
        let url = format!("http://{}{path}", address.trim());
        let headers = || self.headers.iter().flat_map(|header| ["-H", header]);

        let mut curl = Command::new("curl");
        curl.args(["-sS", "-H", "Content-Type: application/json", "--data-binary", "@body.json"]);
        let reply = output_of(curl.args(headers()).arg(&url).current_dir(folder))?;
        self.workload.check(contender, reply.as_bytes())?;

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
}

fn on_core(core: &str, program: impl AsRef<OsStr>) -> Command {
    let mut command = Command::new("taskset");
    command.args(["-c", core]).arg(program);
    command
}
