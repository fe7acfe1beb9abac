//! Serves every kind of tool: on stdio with `--stdio`, and else over HTTP, where `TOKEN` guards it.

mod conformance;
mod hosts;
mod types;

use std::env;

use rpc_core::Responder;
use rpc_http::{Endpoint, Tokens};
use rpc_mcp::Tools;
use tokio::net::TcpListener;

#[tokio::main]
async fn main() -> Result<(), Box<dyn std::error::Error>> {
    let responder = Responder::builder().title("Toolbox").version("1.2.3").build()?;
    let tools = Tools::new(responder.clone())?;
    if env::args().any(|argument| argument == "--stdio") {
        return Ok(tools.serve_stdio().await?);
    }
    let mut endpoint = Endpoint::new(responder).protocol("/mcp", tools);
    if let Ok(token) = env::var("TOKEN") {
        endpoint = endpoint.tokens(Tokens::new([token]));
    }
    let listener = TcpListener::bind("127.0.0.1:0").await?;
    println!("http://{}/mcp", listener.local_addr()?);
    Ok(endpoint.serve(listener).await?)
}
