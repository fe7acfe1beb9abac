//! The methods that the tests call.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::time::Duration;

use rpc_core::{Builder, Context, Responder, rpc_method};
use rpc_nats::{DeferredInfo, NatsInfo};
use serde_json::{Value, json};

use crate::server::until;

/// Counts the calls that reach it, and holds them until it is opened.
#[derive(Clone, Default)]
pub(crate) struct Gate(Arc<(AtomicUsize, AtomicBool)>);

impl Gate {
    pub(crate) fn responder(&self) -> Builder {
        Responder::builder().state(self.clone()).references(true)
    }

    pub(crate) fn arrivals(&self) -> usize {
        self.0.0.load(Ordering::SeqCst)
    }

    pub(crate) async fn reached_by(&self, calls: usize) {
        until(async || self.arrivals() >= calls).await;
    }

    pub(crate) fn open(&self) {
        self.0.1.store(true, Ordering::SeqCst);
    }

    fn is_open(&self) -> bool {
        self.0.1.load(Ordering::SeqCst)
    }
}

const GLANCE: Duration = Duration::from_millis(5);

#[rpc_method("count")]
fn count(#[state] gate: &Gate) -> usize {
    gate.0.0.fetch_add(1, Ordering::SeqCst) + 1
}

#[rpc_method("wait")]
async fn wait(#[state] gate: &Gate) {
    count(gate);
    while !gate.is_open() {
        tokio::time::sleep(GLANCE).await;
    }
}

/// Waits without ever yielding its thread.
#[rpc_method("hog")]
fn hog(#[state] gate: &Gate) {
    count(gate);
    while !gate.is_open() {
        std::thread::sleep(GLANCE);
    }
}

#[rpc_method("successor")]
fn successor(number: u128) -> u128 {
    number + 1
}

#[rpc_method("repeat")]
fn repeat(text: &str, times: usize) -> String {
    text.repeat(times)
}

#[rpc_method("panic")]
fn panic() {
    panic!("on purpose");
}

#[rpc_method("whoami", scope = "admin")]
fn whoami(#[context] context: &Context) -> Value {
    let message = context.get::<NatsInfo>();
    json!({
        "name": context.identity().map(|caller| caller.name()),
        "subject": message.map(NatsInfo::subject),
        "tenant": message.and_then(|message| message.header("tenant")),
        "deferred": context.get::<DeferredInfo>().map(DeferredInfo::id),
    })
}

pub(crate) fn call(method: &str, params: Value) -> Value {
    json!({"jsonrpc": "2.0", "id": 1, "method": method, "params": params})
}
