//! The methods that the tests call.

use std::future::pending;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use futures::{Stream, StreamExt, stream};
use rpc_client::Call;
use rpc_core::{Builder, Context, Error, Events, Responder, rpc_method, rpc_subscription};
use rpc_http::HttpInfo;
use serde_json::Value;

use crate::rig::until;

/// What has happened on a server, in order.
#[derive(Clone, Default)]
pub(crate) struct Log(Arc<Mutex<Vec<String>>>);

impl Log {
    pub(crate) fn add(&self, entry: impl ToString) {
        self.0.lock().unwrap().push(entry.to_string());
    }

    pub(crate) fn entries(&self) -> Vec<String> {
        self.0.lock().unwrap().clone()
    }

    /// Waits for `entry`, and takes it out.
    pub(crate) async fn expect(&self, entry: &str) {
        until(|| self.0.lock().unwrap().extract_if(.., |it| it == entry).next().is_some()).await;
    }

    pub(crate) fn server(&self) -> Builder {
        Responder::builder().state(self.clone())
    }
}

pub(crate) fn server() -> Responder {
    Log::default().server().build().unwrap()
}

struct Dropped(Log);

impl Drop for Dropped {
    fn drop(&mut self) {
        self.0.add("dropped");
    }
}

pub(crate) fn subtract(minuend: i64, subtrahend: i64) -> Call<i64> {
    Call::new("subtract").params((minuend, subtrahend))
}

pub(crate) fn echo<T: serde::Serialize>(value: T) -> Call<Value> {
    Call::new("echo").params([value])
}

pub(crate) fn record(entry: impl ToString) -> Call<String> {
    Call::new("record").params([entry.to_string()])
}

/// Counts from 0, and then ends or stays silent.
pub(crate) fn ticks(count: u64, ends: bool) -> Call<Events<u64>> {
    Call::new("ticks").params((count, ends)).subscription("tick", "ticks.stop")
}

#[rpc_method("subtract")]
fn subtracting(minuend: i64, subtrahend: i64) -> i64 {
    minuend - subtrahend
}

#[rpc_method("echo")]
fn echoing(value: Value) -> Value {
    value
}

#[rpc_method("record")]
fn recording(#[state] log: &Log, entry: String) -> String {
    log.add(&entry);
    entry
}

#[rpc_method("fail")]
fn fail() -> Result<(), Error> {
    Err(Error::new(4001, "Out of stock").with_data([3]))
}

#[rpc_method("sleep")]
async fn sleep(millis: u64) -> u64 {
    tokio::time::sleep(Duration::from_millis(millis)).await;
    millis
}

#[rpc_method("hang")]
async fn hang(#[state] log: &Log) {
    let _dropped = Dropped(log.clone());
    log.add("hanging");
    pending().await
}

#[rpc_method("whoami", scope = "admin")]
fn whoami(#[context] context: &Context) -> Option<String> {
    Some(context.identity()?.name().to_owned())
}

#[rpc_method("header")]
fn header(#[context] context: &Context, name: &str) -> Option<String> {
    Some(context.get::<HttpInfo>()?.header(name)?.to_owned())
}

#[rpc_method("port")]
fn port(#[context] context: &Context) -> Option<u16> {
    Some(context.get::<HttpInfo>()?.peer()?.port())
}

#[rpc_subscription("ticks", notify = "tick", unsubscribe = "ticks.stop")]
fn ticking(#[state] log: &Log, count: u64, ends: bool) -> impl Stream<Item = u64> {
    let dropped = Dropped(log.clone());
    let silence = stream::pending().take(usize::from(!ends));
    stream::iter(0..count).chain(silence).inspect(move |_| _ = &dropped)
}
