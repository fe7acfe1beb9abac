//! The last step of serving.

use std::time::Duration;

use async_nats::Client;
use async_nats::connection::State;

pub(crate) const DEFAULT_TIMEOUT: Duration = Duration::from_secs(30);

/// Waits for `work`, and then for what it published to leave the process, up to `timeout`.
pub(crate) async fn drain(client: &Client, timeout: Duration, work: impl Future) {
    let drained = tokio::time::timeout(timeout, async {
        work.await;
        // Without a connection, a flush would wait for the broker to come back.
        if is_connected(client) && client.flush().await.is_err() {
            tracing::warn!("the connection closed before everything was sent");
        }
    });
    if drained.await.is_err() {
        tracing::warn!(?timeout, "shutdown timed out, and drops the work that is left");
    }
}

pub(crate) fn is_connected(client: &Client) -> bool {
    client.connection_state() == State::Connected
}
