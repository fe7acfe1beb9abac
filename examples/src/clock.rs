//! A subscription that always has something to send.

use std::time::{Duration, SystemTime, SystemTimeError, UNIX_EPOCH};

use futures::{Stream, stream};
use rpc_method::rpc_subscription;
use tokio::time::{MissedTickBehavior, interval};

/// Sends the Unix time in seconds, once a second.
#[rpc_subscription("clock.subscribe", notify = "clock.tick", unsubscribe = "clock.unsubscribe")]
fn clock() -> impl Stream<Item = Result<u64, SystemTimeError>> {
    let mut ticks = interval(Duration::from_secs(1));
    ticks.set_missed_tick_behavior(MissedTickBehavior::Skip);
    stream::unfold(ticks, async |mut ticks| {
        ticks.tick().await;
        Some((SystemTime::now().duration_since(UNIX_EPOCH).map(|time| time.as_secs()), ticks))
    })
}
