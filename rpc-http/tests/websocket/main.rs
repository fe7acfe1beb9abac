//! The WebSocket upgrade, on loopback, with a client from another library than the server's.

mod client;
mod frames;
mod handshake;
mod lifetime;
mod liveness;
mod memory;
mod server;
