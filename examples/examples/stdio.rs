//! A tool that its parent process talks to: `cargo run --example stdio`, then type
//! `{"id":1,"method":"words","params":["to be or not"]}`.
//!
//! With `--content-length` it frames messages as a language server does.

use std::time::Duration;

use futures::{Stream, stream};
use rpc_method::stream::{Connection, Framing};
use rpc_method::{Responder, rpc_method, rpc_subscription, shutdown_signal};

/// Counts the words in a text.
#[rpc_method("words")]
fn words(text: &str) -> usize {
    text.split_whitespace().count()
}

/// Takes its time, unless `$/cancelRequest` names it.
#[rpc_method("tool/sleep")]
async fn sleep(millis: u64) -> u64 {
    tokio::time::sleep(Duration::from_millis(millis)).await;
    millis
}

/// Counts down to 1.
#[rpc_subscription("countdown.start", notify = "countdown.tick", unsubscribe = "countdown.stop")]
fn countdown(from: u64) -> impl Stream<Item = u64> {
    stream::iter((1..=from).rev())
}

#[tokio::main]
async fn main() -> anyhow::Result<()> {
    let framing = match std::env::args().nth(1).as_deref() {
        None => Framing::Lines,
        Some("--content-length") => Framing::ContentLength,
        Some(_) => anyhow::bail!("usage: stdio [--content-length]"),
    };
    let connection = Connection::new(Responder::builder().build()?).until(shutdown_signal());
    Ok(connection.serve_stdio(framing).await?)
}
