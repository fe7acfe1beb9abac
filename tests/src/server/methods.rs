//! The functions that `cases/` calls.

use std::collections::HashMap;
use std::sync::LazyLock;
use std::time::Duration;

use rpc_core::{Error, rpc_method};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

#[rpc_method("subtract")]
fn subtract(minuend: i64, subtrahend: i64) -> i64 {
    minuend - subtrahend
}

#[rpc_method("sum")]
fn sum(#[param(rest)] terms: Vec<i64>) -> i64 {
    terms.into_iter().sum()
}

#[rpc_method("get_data")]
fn data() -> (&'static str, u8) {
    ("hello", 5)
}

#[rpc_method("nothing")]
fn nothing() {}

#[rpc_method("util/echo")]
async fn echo(value: Value) -> Value {
    value
}

#[rpc_method("numbers")]
fn numbers(integer: u128, float: f64) -> impl Serialize {
    (integer, float)
}

#[rpc_method("greet")]
fn greet(
    name: &str,
    #[param(default = "Hello")] greeting: String,
    #[param(default = '.')] mark: char,
) -> String {
    format!("{greeting}, {name}{mark}")
}

#[rpc_method("tag")]
fn tag(r#type: &str, #[param(rename = "userId")] user: u32) -> String {
    format!("{type}:{user}")
}

#[rpc_method("concat")]
fn concat(first: &str, second: &str, #[param(rest)] others: Map<String, Value>) -> impl Serialize {
    ([first, second].concat(), others)
}

#[derive(Default, Deserialize, Serialize)]
#[serde(default)]
struct Search {
    text: String,
    limit: Option<u8>,
}

#[rpc_method("search")]
fn search(#[param(whole)] search: Search) -> Search {
    search
}

#[derive(Deserialize)]
struct Order {
    lines: Vec<HashMap<String, u32>>,
}

#[rpc_method("order.count")]
fn count(order: &Order) -> usize {
    order.lines.len()
}

#[rpc_method("divide")]
fn divide(a: i64, b: i64) -> Result<i64, Error> {
    match b {
        0 => Err(Error::new(4001, "Cannot divide").with_data(json!({ "a": a }))),
        _ => Ok(a / b),
    }
}

#[rpc_method("fail.opaque")]
fn opaque() -> std::io::Result<()> {
    Err(std::io::Error::other("private detail"))
}

#[rpc_method("fail.panic")]
async fn panics(ms: u64) {
    sleep(ms).await;
    panic!("private detail");
}

#[rpc_method("fail.serialize")]
fn unserializable() -> impl Serialize {
    ("written before the failure", HashMap::from([([0], 0)]))
}

#[rpc_method("fail.timeout", timeout = Duration::from_millis(5))]
async fn times_out() {
    std::future::pending().await
}

#[rpc_method("sleep")]
async fn sleep(ms: u64) -> u64 {
    tokio::time::sleep(Duration::from_millis(ms)).await;
    ms
}

#[rpc_method("text")]
fn text(len: usize) -> String {
    "x".repeat(len)
}

#[rpc_method("text.async")]
async fn text_later(len: usize) -> String {
    tokio::task::yield_now().await;
    text(len)
}

/// Allocates nothing itself, so all the memory that it takes is the library's.
#[rpc_method("text.blocking", blocking)]
fn text_on_a_thread(len: usize) -> &'static str {
    static TEXT: LazyLock<String> = LazyLock::new(|| text(16 << 20));
    &TEXT[..len]
}
