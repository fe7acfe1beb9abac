//! The endpoint over real sockets on loopback.

mod bodies;
mod client;
mod compression;
mod connections;
mod embedding;
mod http2;
mod memory;
mod observing;
mod operating;
mod origins;
mod protocols;
mod replies;
mod server;
mod tokens;
