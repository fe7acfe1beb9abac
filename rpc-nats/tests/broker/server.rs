//! A nats-server with JetStream, on loopback and with a store of its own.

use std::ffi::{OsStr, OsString};
use std::fs;
use std::process::Stdio;

use async_nats::Client;
use tempfile::TempDir;
use tokio::process::{Child, Command};
use tokio::time::{Duration, sleep};

pub(crate) struct Server {
    pub(crate) address: String,
    program: OsString,
    process: Child,
    folder: TempDir,
}

impl Server {
    pub(crate) async fn start() -> Self {
        Self::with("NATS_SERVER", "").await
    }

    /// Starts the program that `variable` names, with `settings` as its configuration file.
    pub(crate) async fn with(variable: &str, settings: &str) -> Self {
        let (program, folder) = (program(variable), TempDir::new().unwrap());
        fs::write(folder.path().join("settings"), format!("debug: false\n{settings}")).unwrap();
        let (process, address) = launch(&program, &folder, "-1").await;
        Self { address, program, process, folder }
    }

    pub(crate) async fn connect(&self) -> Client {
        let options = async_nats::ConnectOptions::new().request_timeout(Some(PATIENCE));
        options.connect(&self.address).await.unwrap()
    }

    pub(crate) async fn kill(&mut self) {
        self.process.kill().await.unwrap();
    }

    /// Starts the killed server again, with the same port and store.
    pub(crate) async fn revive(&mut self) {
        let (_, port) = self.address.split_once(':').unwrap();
        self.process = launch(&self.program, &self.folder, port).await.0;
    }

    /// A frozen server keeps its connections, and answers nothing.
    pub(crate) async fn freeze(&self) {
        let id = self.process.id().unwrap();
        let stop = format!("kill -STOP {id}");
        assert!(Command::new("sh").args(["-c", &stop]).status().await.unwrap().success());
        // `kill` returns before the signal has taken effect, and until then any thread can answer.
        let is_stopped = |thread: fs::DirEntry| {
            let status = fs::read_to_string(thread.path().join("status"));
            status.is_ok_and(|status| status.contains("State:\tT"))
        };
        let threads = || fs::read_dir(format!("/proc/{id}/task")).expect("this needs Linux");
        until(async || threads().flatten().all(is_stopped)).await;
    }
}

/// The path in an environment variable of `tests/interop/nats/needs.toml`.
pub(crate) fn program(variable: &str) -> OsString {
    let on_path = (variable == "NATS_SERVER").then(|| "nats-server".into());
    let found = std::env::var_os(variable).or(on_path);
    found.unwrap_or_else(|| {
        panic!("{variable} must name a program: `tests/interop/run nats` sets it")
    })
}

async fn launch(program: &OsStr, folder: &TempDir, port: &str) -> (Child, String) {
    let log = folder.path().join("log");
    let process = Command::new(program)
        .args(["-js", "-a", "127.0.0.1", "-p", port, "-sd"])
        .arg(folder.path())
        .arg("-c")
        .arg(folder.path().join("settings"))
        .stdin(Stdio::null())
        .stderr(fs::File::create(&log).unwrap())
        .kill_on_drop(true)
        .spawn()
        .expect("nats-server must be on PATH, or NATS_SERVER must name it");
    let read = || fs::read_to_string(&log).unwrap();
    until(async || read().contains("Server is ready") || read().contains("[FTL]")).await;
    let log = read();
    let address = log.lines().find_map(|line| line.split_once("client connections on "));
    (process, address.unwrap_or_else(|| panic!("{log}")).1.to_owned())
}

const PATIENCE: Duration = Duration::from_secs(60);

pub(crate) async fn until(mut condition: impl AsyncFnMut() -> bool) {
    let waiting = async {
        while !condition().await {
            sleep(Duration::from_millis(10)).await;
        }
    };
    tokio::time::timeout(PATIENCE, waiting).await.expect("the condition never came true");
}
