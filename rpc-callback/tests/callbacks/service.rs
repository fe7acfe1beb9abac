//! The methods that the tests call.

use std::future::pending;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::Duration;

use rpc_callback::Callbacks;
use rpc_core::{Builder, Error, MethodOptions, Responder, rpc_method};
use serde_json::{Map, Value, json};

use crate::receiver::Receiver;

#[rpc_method("count")]
fn count(#[state] runs: &Arc<AtomicU32>) -> u32 {
    runs.fetch_add(1, Ordering::SeqCst) + 1
}

#[rpc_method("echo")]
async fn echo(#[param(rest)] params: Map<String, Value>) -> Map<String, Value> {
    tokio::task::yield_now().await;
    params
}

#[rpc_method("successor")]
fn successor(number: u128) -> u128 {
    number + 1
}

#[rpc_method("fail")]
fn fail() -> Result<(), Error> {
    Err(Error::new(4001, "Out of stock"))
}

#[rpc_method("panic")]
fn panic() {
    panic!("on purpose");
}

#[rpc_method("hang")]
async fn hang() {
    pending().await
}

pub(crate) struct Service {
    pub(crate) responder: Responder,
    runs: Arc<AtomicU32>,
}

impl Service {
    pub(crate) fn allowing(receiver: &Receiver) -> Self {
        Self::with(allow(receiver))
    }

    pub(crate) fn with(callbacks: Callbacks) -> Self {
        Self::from(Responder::builder().middleware(callbacks))
    }

    pub(crate) fn from(builder: Builder) -> Self {
        let runs = Arc::new(AtomicU32::new(0));
        let soon = MethodOptions::new().timeout(Duration::from_millis(10));
        let builder = builder.state(runs.clone()).references(true).options("hang", soon);
        Self { responder: builder.build().unwrap(), runs }
    }

    /// How often `count` has run.
    pub(crate) fn runs(&self) -> u32 {
        self.runs.load(Ordering::SeqCst)
    }

    /// Gives null where there is no answer.
    pub(crate) async fn send(&self, message: Value) -> Value {
        self.responder.respond(message.to_string()).await.to_value().unwrap_or_default()
    }

    /// Calls `count` with a callback, and gives the receipt.
    pub(crate) async fn receipt(&self, url: &str) -> Value {
        self.send(call("count", url)).await["result"]["callback"].take()
    }
}

/// Callbacks that wait long enough for a receiver on a loaded machine.
pub(crate) fn allow(receiver: &Receiver) -> Callbacks {
    Callbacks::allow([&receiver.origin]).unwrap().try_timeout(Duration::from_secs(60))
}

pub(crate) fn call(method: &str, url: impl Into<Value>) -> Value {
    json!({"jsonrpc": "2.0", "id": 1, "method": method, "params": {"$rpc.callback": url.into()}})
}
