//! The same three methods in both libraries. Settings are the defaults, but for the connection cap.

use anyhow::{Result, bail};
use futures::{Stream, stream};
use jsonrpsee::core::SubscriptionResult;
use jsonrpsee::server::{Server, ServerConfig};
use jsonrpsee::{PendingSubscriptionSink, RpcModule};
use rpc_core::{Responder, rpc_method, rpc_subscription};
use rpc_http::Endpoint;
use tokio::net::TcpListener;
use tokio::sync::broadcast;

use crate::workloads::{EVENTS, IDLE_CONNECTIONS};

pub const CONTENDERS: [&str; 2] = ["rpc-method", "jsonrpsee"];

type Feed = broadcast::Sender<u64>;

#[tokio::main(worker_threads = 1)]
pub async fn serve(contender: &str) -> Result<()> {
    let listener = TcpListener::bind("127.0.0.1:0").await?;
    println!("{}", listener.local_addr()?);
    let feed = Feed::new(EVENTS as usize);
    match contender {
        "rpc-method" => tokio::spawn(ours(listener, feed)).await?,
        "jsonrpsee" => tokio::spawn(theirs(listener, feed)).await?,
        _ => bail!("no contender is called {contender}"),
    }
}

#[rpc_method("subtract")]
fn subtract(minuend: i64, subtrahend: i64) -> i64 {
    minuend - subtrahend
}

/// Gives how many events had a subscriber.
#[rpc_method("publish")]
fn publish(#[state] feed: &Feed, count: u64) -> usize {
    (0..count).filter(|&event| feed.send(event).is_ok()).count()
}

#[rpc_subscription("subscribe", notify = "event", unsubscribe = "unsubscribe")]
fn subscribe(#[state] feed: &Feed) -> impl Stream<Item = u64> {
    stream::unfold(feed.subscribe(), async |mut events| Some((events.recv().await.ok()?, events)))
}

async fn ours(listener: TcpListener, feed: Feed) -> Result<()> {
    let endpoint = Endpoint::new(Responder::builder().state(feed).build()?);
    Ok(endpoint.serve(listener).await?)
}

async fn theirs(listener: TcpListener, feed: Feed) -> Result<()> {
    let mut module = RpcModule::new(feed);
    module
        .register_method("subtract", |params, _, _| params.parse().map(|(a, b)| subtract(a, b)))?;
    module
        .register_method("publish", |params, feed, _| params.one().map(|it| publish(feed, it)))?;
    module.register_subscription("subscribe", "event", "unsubscribe", |_, pending, feed, _| {
        forward(feed.subscribe(), pending)
    })?;
    let config = ServerConfig::builder().max_connections(2 * IDLE_CONNECTIONS as u32).build();
    let server = Server::builder().set_config(config).build_from_tcp(listener.into_std()?)?;
    server.start(module).stopped().await;
    Ok(())
}

async fn forward(
    mut events: broadcast::Receiver<u64>,
    pending: PendingSubscriptionSink,
) -> SubscriptionResult {
    let sink = pending.accept().await?;
    loop {
        sink.send(serde_json::value::to_raw_value(&events.recv().await?)?).await?;
    }
}
