//! Connections in memory and on loopback.

mod calls;
mod cancellation;
mod client;
mod framing;
mod sockets;
mod stage;
mod subscriptions;
#[cfg(unix)]
mod unix;
