//! Measures how throughput grows from one worker process to four. It starts its own nats-server.
//!
//! ```sh
//! cargo run -p rpc-nats --example scaling
//! ```

#[allow(dead_code, reason = "the tests also stop and restart the server")]
#[path = "../tests/broker/server.rs"]
mod server;

use std::env;
use std::error::Error;
use std::process::Stdio;
use std::time::Duration;

use async_nats::Client;
use futures_util::future::try_join_all;
use rpc_core::Responder;
use rpc_nats::Endpoint;
use server::Server;
use tokio::process::Command;
use tokio::time::{Instant, sleep};

type Outcome<T> = Result<T, Box<dyn Error>>;

const WAIT: Duration = Duration::from_millis(50);
const CONCURRENCY: usize = 16;
/// The broker picks a worker at random, so keeping all busy takes many more callers than slots.
const CALLERS: usize = 512;
const WARM_UP: Duration = Duration::from_secs(2);
const WINDOW: Duration = Duration::from_secs(8);

#[tokio::main(flavor = "current_thread")]
async fn main() -> Outcome<()> {
    if let Some(broker) = env::args().nth(1) {
        return work(&broker).await;
    }
    println!("a call waits {WAIT:?}, a worker runs {CONCURRENCY} at once, {CALLERS} callers");
    let (one, four) = (calls_per_second(1).await?, calls_per_second(4).await?);
    println!("1 worker:  {one:.0} calls/s\n4 workers: {four:.0} calls/s");
    println!("ratio:     {:.2}", four / one);
    Ok(())
}

/// A worker process. It ends with its standard input, and so never outlives the measurement.
async fn work(broker: &str) -> Outcome<()> {
    let responder = Responder::empty().function("wait", async |(): ()| {
        sleep(WAIT).await;
        Ok::<_, rpc_core::Error>("done")
    });
    let endpoint = Endpoint::new(responder.build()?, "bench").max_concurrent_requests(CONCURRENCY);
    let end_of_input = tokio::task::spawn_blocking(|| std::io::stdin().lines().count());
    Ok(endpoint.serve_until(async_nats::connect(broker).await?, end_of_input).await?)
}

async fn calls_per_second(workers: usize) -> Outcome<f64> {
    let server = Server::start().await;
    let mut command = Command::new(env::current_exe()?);
    command.arg(&server.address).stdin(Stdio::piped()).kill_on_drop(true);
    let _workers = (0..workers).map(|_| command.spawn()).collect::<Result<Vec<_>, _>>()?;
    let client = server.connect().await;
    server::until(async || call(&client).await.is_ok()).await;

    let start = Instant::now() + WARM_UP;
    let counts = try_join_all((0..CALLERS).map(|_| count_calls(&client, start))).await?;
    Ok(f64::from(counts.iter().sum::<u32>()) / WINDOW.as_secs_f64())
}

/// Calls again and again, and counts the answers that come within the window.
async fn count_calls(client: &Client, start: Instant) -> Outcome<u32> {
    let mut count = 0;
    while start.elapsed() < WINDOW {
        call(client).await?;
        count += u32::from((start..start + WINDOW).contains(&Instant::now()));
    }
    Ok(count)
}

async fn call(client: &Client) -> Outcome<()> {
    let reply = client.request("bench", r#"{"id":1,"method":"wait"}"#.into()).await?.payload;
    if reply != r#"{"jsonrpc":"2.0","id":1,"result":"done"}"# {
        return Err(format!("a wrong reply: {reply:?}").into());
    }
    Ok(())
}
