//! What a tokio user expects of time limits.
//!
//! They do not run on tokio's timers as a rule: a runtime may have none, and cannot be asked
//! without a panic. A clock that a test has paused is the exception, and can be told by its time.

use std::panic::catch_unwind;
use std::pin::Pin;
use std::sync::mpsc;
use std::time::{Duration, Instant};

use tokio::runtime::Handle;
use tokio::time::Sleep;

/// Whether tokio's clock is, or has been, paused.
fn has_test_clock() -> bool {
    let (before, told) = (Instant::now(), tokio::time::Instant::now().into_std());
    told < before || Instant::now() < told
}

/// `None` where time is real.
pub(super) fn sleep_on_test_clock(duration: Duration) -> Option<Pin<Box<Sleep>>> {
    has_test_clock().then(|| catch_unwind(|| Box::pin(tokio::time::sleep(duration))).ok())?
}

/// Keeps a paused clock from leaping ahead, as `spawn_blocking` does, until the guard is dropped
/// or `limit` has really passed. An idle runtime would time every `blocking` call out at once.
pub(super) fn hold_test_clock(runtime: &Handle, limit: Duration) -> Option<mpsc::Sender<()>> {
    has_test_clock().then(|| {
        let (guard, released) = mpsc::channel();
        runtime.spawn_blocking(move || released.recv_timeout(limit));
        guard
    })
}
