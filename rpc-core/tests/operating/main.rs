//! What a deployed responder needs: rate limits, metrics, traces and a signal to stop at.

#![cfg(all(
    feature = "metrics",
    feature = "opentelemetry",
    feature = "rate-limit",
    feature = "signal"
))]

mod metrics;
mod rate_limits;
#[cfg(unix)]
mod signals;
mod traces;

use rpc_core::{Context, Responder};
use serde_json::Value;

async fn ask(responder: &Responder, context: &Context, message: Value) -> Value {
    let response = responder.respond_with(message.to_string(), context).await;
    response.into_bytes().map_or(Value::Null, |bytes| serde_json::from_slice(&bytes).unwrap())
}
