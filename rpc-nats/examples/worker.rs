//! A worker that answers on the subject `reports.rpc`, and runs deferred calls. Start several.
//!
//! ```sh
//! nats-server -js -a 127.0.0.1 &
//! CALLBACK_ORIGIN=http://127.0.0.1:9000 cargo run -p rpc-nats --example worker
//! nats request reports.rpc '{"id":1,"method":"report.build","params":{"name":"May"}}'
//! ```
//!
//! It also reads `NATS_URL`, `CALLBACK_SECRET` and `API_TOKEN`.

use std::env;
use std::error::Error;
use std::time::Duration;

use rpc_core::{Responder, rpc_method, shutdown_signal};
use rpc_nats::{Callbacks, Endpoint, Queue, Tokens, Worker, async_nats};

/// Builds a report, which takes a while.
#[rpc_method("report.build")]
async fn build_report(name: String, #[param(default = 100)] millis: u64) -> String {
    tracing::info!("building a report");
    tokio::time::sleep(Duration::from_millis(millis)).await;
    format!("The report on {name}")
}

#[tokio::main]
async fn main() -> Result<(), Box<dyn Error>> {
    tracing_subscriber::fmt::init();

    let mut callbacks = Callbacks::allow(env::var("CALLBACK_ORIGIN").ok())?;
    if let Ok(secret) = env::var("CALLBACK_SECRET") {
        callbacks = callbacks.secret(secret)?;
    }
    let client = async_nats::ConnectOptions::new()
        // A node that goes silent is left after three intervals, of a minute each by default.
        .ping_interval(Duration::from_secs(5))
        .event_callback(async |event| tracing::warn!(%event, "news from the broker"))
        .connect(env::var("NATS_URL").unwrap_or("127.0.0.1".into()))
        .await?;
    let queue = Queue::open(client.clone(), "reports", callbacks).await?;
    let responder = Responder::builder().middleware(queue.clone()).build()?;

    let mut endpoint = Endpoint::new(responder.clone(), "reports.rpc");
    if let Ok(token) = env::var("API_TOKEN") {
        endpoint = endpoint.tokens(Tokens::new([token]));
    }
    let worker = Worker::new(responder).lease(Duration::from_secs(5));

    tokio::try_join!(
        endpoint.serve_until(client, shutdown_signal()),
        worker.serve_until(queue, shutdown_signal())
    )?;
    Ok(())
}
