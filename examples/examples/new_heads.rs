//! A toy chain that Ethereum clients can subscribe to: `cargo run --example new_heads`.
//!
//! It shows one source of events shared by all subscribers, under names that clients fix.

use futures::{Stream, stream};
use rpc_method::http::Endpoint;
use rpc_method::{Error, Responder, rpc_method, rpc_subscription, shutdown_signal};
use serde::{Deserialize, Serialize};
use tokio::net::TcpListener;
use tokio::sync::{Mutex, broadcast};

struct Chain {
    height: Mutex<u64>,
    heads: broadcast::Sender<Head>,
}

#[derive(Clone, Serialize)]
struct Head {
    number: String,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
enum Topic {
    NewHeads,
}

#[rpc_method("eth_chainId")]
fn chain_id() -> &'static str {
    "0x539"
}

/// Adds a block, and gives how many subscribers are told.
#[rpc_method("evm_mine")]
async fn mine(#[state] chain: &Chain) -> usize {
    let mut height = chain.height.lock().await;
    *height += 1;
    chain.heads.send(Head { number: format!("{:#x}", *height) }).unwrap_or(0)
}

/// Sends the head of each new block. A subscriber that falls too far behind gets an error.
#[rpc_subscription("eth_subscribe", notify = "eth_subscription", unsubscribe = "eth_unsubscribe")]
fn subscribe(#[state] chain: &Chain, topic: Topic) -> impl Stream<Item = Result<Head, Error>> {
    let Topic::NewHeads = topic;
    stream::unfold(chain.heads.subscribe(), async |mut heads| {
        let head = heads.recv().await.map_err(|_| Error::new(4100, "Too far behind"));
        Some((head, heads))
    })
}

#[tokio::main]
async fn main() -> anyhow::Result<()> {
    let chain = Chain { height: Mutex::new(0), heads: broadcast::Sender::new(1024) };
    let address = std::env::args().nth(1).unwrap_or("127.0.0.1:8545".to_owned());
    let listener = TcpListener::bind(address).await?;
    println!("Serving HTTP and WebSocket at http://{}/api", listener.local_addr()?);
    let endpoint = Endpoint::new(Responder::builder().state(chain).build()?);
    Ok(endpoint.serve_until(listener, shutdown_signal()).await?)
}
