//! Connections in memory and on loopback.

mod calls;
mod cancellation;
mod client;
mod endings;
mod framing;
mod memory;
mod sockets;
mod stage;
mod subscriptions;
#[cfg(unix)]
mod unix;
