//! What each official client is tried on.

use std::future::pending;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::time::Duration;

use rpc_core::{Context, Error, rpc_method};
use rpc_mcp::{Content, Progress};

/// Subtracts one number from another.
#[rpc_method("numbers.subtract", tool(read_only, idempotent, title = "Subtract"))]
fn subtract(minuend: i32, subtrahend: i32) -> i64 {
    println!("This must not reach the host.");
    i64::from(minuend) - i64::from(subtrahend)
}

/// Finds no product.
#[rpc_method("product", tool)]
fn product(id: u32) -> Result<String, Error> {
    Err(Error::new(4004, format!("There is no product {id}")))
}

/// Gives the bytes that every PNG file starts with.
#[rpc_method("picture", tool)]
fn picture() -> Content {
    Content::image(b"\x89PNG\r\n\x1a\n", "image/png")
}

/// Counts to three.
#[rpc_method("count", tool)]
async fn count(#[context] context: &Context) -> &'static str {
    for step in 1..=3 {
        Progress::new(step).total(3).message(format!("step {step}")).report(context);
        // A client may read a reply before the notification that came in the same packet.
        tokio::time::sleep(Duration::from_millis(100)).await;
    }
    "counted"
}

static WAITING: AtomicUsize = AtomicUsize::new(0);

struct Waiter;

impl Drop for Waiter {
    fn drop(&mut self) {
        WAITING.fetch_sub(1, SeqCst);
    }
}

/// Reports that it has begun, and waits until it is cancelled.
#[rpc_method("wait", tool, timeout = Duration::from_secs(3600))]
async fn wait(#[context] context: &Context) {
    WAITING.fetch_add(1, SeqCst);
    let _waiter = Waiter;
    Progress::new(0).report(context);
    pending().await
}

/// Says how many calls of `wait` are running.
#[rpc_method("waiting", tool)]
fn waiting() -> usize {
    WAITING.load(SeqCst)
}

/// Is for callers with a scope that none has.
#[rpc_method("reset", tool, scope = "admin")]
fn reset() {}

/// Is not marked.
#[rpc_method("hidden")]
fn hidden() {}
