use anyhow::Result;
use futures::FutureExt;
use rpc_core::{Builder, Responder, rpc_method};
use tokio::net::TcpListener;

use crate::workloads::Order;

#[rpc_method("subtract")]
fn subtract(minuend: i64, subtrahend: i64) -> i64 {
    minuend - subtrahend
}

#[rpc_method("echo")]
fn echo(order: Order) -> Order {
    order
}

#[rpc_method("subtract", group = "async")]
async fn subtract_async(minuend: i64, subtrahend: i64) -> i64 {
    minuend - subtrahend
}

#[rpc_method("echo", group = "async")]
async fn echo_async(order: Order) -> Order {
    order
}

pub fn builder() -> Builder {
    Responder::builder()
}

pub fn async_builder() -> Builder {
    Responder::empty().group("async")
}

pub fn respond(responder: &Responder, request: &[u8]) -> Vec<u8> {
    let response = responder.respond(request).now_or_never().expect("no method waits");
    response.into_bytes().expect("every request has an id")
}

pub async fn serve(listener: TcpListener) -> Result<()> {
    Ok(rpc_http::Endpoint::new(builder().build()?).serve(listener).await?)
}
