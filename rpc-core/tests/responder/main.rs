//! The responder through its public API. Each module keeps its methods in a group of its own.

mod batches;
mod building;
mod calls;
mod declaring;
mod errors;
mod interruptions;
mod limits;
mod lints;
mod messages;
mod middleware;
mod outgoing;
mod params;
mod properties;
mod references;
mod results;
mod services;
mod tokens;
mod writing;

use futures::executor::block_on;
use proptest::test_runner::{Config, RngSeed};
use rpc_core::{Builder, Context, Responder};
use serde_json::{Value, json};

fn group(name: &str) -> Builder {
    Responder::empty().group(name)
}

/// The wire form of the reply, which is empty if there is none.
fn wire(responder: &Responder, message: impl AsRef<[u8]>) -> String {
    let bytes = block_on(responder.respond(message)).into_bytes();
    String::from_utf8(bytes.unwrap_or_default()).unwrap()
}

fn send_with(responder: &Responder, message: impl ToString, context: &Context) -> Value {
    block_on(responder.respond_with(message.to_string(), context)).to_value().unwrap_or_default()
}

fn send(responder: &Responder, message: impl ToString) -> Value {
    send_with(responder, message, &Context::new())
}

fn request(id: impl Into<Value>, method: &str, params: Value) -> Value {
    json!({ "jsonrpc": "2.0", "id": id.into(), "method": method, "params": params })
}

/// A call's result, or else its error's code.
fn outcome(reply: &Value) -> Value {
    reply.get("result").unwrap_or(&reply["error"]["code"]).clone()
}

fn outcomes(replies: &Value) -> Value {
    replies.as_array().unwrap().iter().map(outcome).collect()
}

fn call(responder: &Responder, method: &str, params: Value) -> Value {
    outcome(&send(responder, request(1, method, params)))
}

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(20), failure_persistence: None, ..Config::default() }
}
