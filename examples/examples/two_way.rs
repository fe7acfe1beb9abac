//! A server that asks its client a question, and tells it of progress: `cargo run --example two_way`.
//!
//! Both ends are in this one program, with a WebSocket between them.

use rpc_method::client::{CallerExt, Client};
use rpc_method::http::Endpoint;
use rpc_method::{Context, Error, Responder, rpc_method};
use tokio::net::TcpListener;

/// Erases files once the caller has agreed, and gives how many.
#[rpc_method("files.erase", client)]
async fn erase(#[context] context: &Context, names: Vec<String>) -> Result<usize, Error> {
    let caller = context.caller()?;
    if !caller.call(confirm::call(format!("Erase {} files?", names.len()))).await? {
        return Ok(0);
    }
    for name in &names {
        caller.notify(erased::call(name)).await?;
    }
    Ok(names.len())
}

#[rpc_method("confirm", client, group = "desk")]
fn confirm(question: &str) -> bool {
    println!("{question} Yes.");
    true
}

#[rpc_method("erased", client, group = "desk")]
fn erased(name: &str) {
    println!("Erased {name}");
}

#[tokio::main]
async fn main() -> anyhow::Result<()> {
    let listener = TcpListener::bind("127.0.0.1:0").await?;
    let url = format!("ws://{}/api", listener.local_addr()?);
    tokio::spawn(Endpoint::new(Responder::builder().build()?).serve(listener));

    let desk = Responder::empty().group("desk").build()?;
    let client = Client::builder().responder(desk).connect(url).await?;
    let count = client.call(erase::call(["a.txt", "b.txt"])).await?;
    client.close().await;
    println!("{count} are gone");
    Ok(())
}
