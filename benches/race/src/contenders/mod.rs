//! The same two methods in each library, with its default settings.

mod ajj;
pub mod floor;
pub mod jsonrpsee;
pub mod ours;

use anyhow::{Result, bail};
use tokio::net::TcpListener;

/// Prints an address, and serves there until it is killed.
#[tokio::main]
pub async fn serve(contender: &str) -> Result<()> {
    let listener = TcpListener::bind("127.0.0.1:0").await?;
    println!("{}", listener.local_addr()?);
    match contender {
        "rpc-method" => ours::serve(listener).await,
        "jsonrpsee" => jsonrpsee::serve(listener).await,
        "ajj" => ajj::serve(listener).await,
        "floor" => floor::serve(listener).await,
        _ => bail!("no such contender: {contender}"),
    }
}
