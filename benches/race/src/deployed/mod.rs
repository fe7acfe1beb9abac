//! Over HTTP as people deploy it: a middleware, a log subscriber, a token, and handlers that wait.

mod floor;
mod jsonrpsee;
mod ours;

use std::sync::atomic::{AtomicU64, Ordering};

use anyhow::{Result, bail};
use rpc_core::Spans;
use tokio::net::TcpListener;
use tracing::Level;

use crate::workloads::Workload;
use crate::wrk::Load;

const CONTENDERS: [&str; 6] =
    ["jsonrpsee", "rpc-method", "floor", "brief spans", "no spans", "metrics on"];
const TOKEN: &str = "c2VydmUgdGhlIGJlbmNobWFyaw";

/// Races every workload, or only those of one name.
pub fn race(only: Option<&str>) -> Result<()> {
    let waits = || Workload::small().calling("wait", "waits");
    let batch = || Workload::batch("batch100", 100).calling("wait", "batch100");
    let blocking = Workload::small().calling("block", "blocking");
    let races = [
        (waits(), "INFO"),
        (waits(), "WARN"),
        (blocking, "WARN"),
        (batch(), "INFO"),
        (batch(), "WARN"),
    ];
    let headers = &[format!("Authorization: Bearer {TOKEN}")];
    println!("| workload | subscriber | {} |", CONTENDERS.join(" | "));
    println!("|---|---|{}", "--:|".repeat(CONTENDERS.len()));
    for (workload, level) in races.iter().filter(|(it, _)| only.is_none_or(|name| it.name == name))
    {
        let load = Load { workload, serve: &["deploy", level], headers };
        let [yardstick, others @ ..] = load.best_runs(CONTENDERS)?.map(|run| run.per_second);
        let ratios = others.map(|rate| format!("{:.2}×", rate / yardstick)).join(" | ");
        println!("| {} | {level} | {yardstick:.0}/s | {ratios} |", workload.name);
    }
    Ok(())
}

/// Prints an address, and serves there until it is killed.
#[tokio::main(flavor = "current_thread")]
pub async fn serve(level: Level, contender: &str) -> Result<()> {
    // Without colours, as for a file or a journal.
    tracing_subscriber::fmt()
        .with_max_level(level)
        .with_ansi(false)
        .with_writer(std::io::sink)
        .init();
    let listener = TcpListener::bind("127.0.0.1:0").await?;
    println!("{}", listener.local_addr()?);
    match contender {
        "jsonrpsee" => jsonrpsee::serve(listener).await,
        "floor" => floor::serve(listener).await,
        "rpc-method" => ours::serve(listener, ours::builder()).await,
        "brief spans" => ours::serve(listener, ours::builder().spans(Spans::Brief)).await,
        "no spans" => ours::serve(listener, ours::builder().spans(Spans::None)).await,
        "metrics on" => ours::serve(listener, ours::with_metrics()?).await,
        _ => bail!("no such contender: {contender}"),
    }
}

/// What every contender's middleware does.
fn count_call() {
    static CALLS: AtomicU64 = AtomicU64::new(0);
    CALLS.fetch_add(1, Ordering::Relaxed);
}

/// What every contender's `wait` method does.
async fn wait_and_subtract(minuend: i64, subtrahend: i64) -> i64 {
    tokio::task::yield_now().await;
    minuend - subtrahend
}
