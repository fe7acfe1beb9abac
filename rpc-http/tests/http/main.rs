//! The endpoint over real sockets on loopback.

mod bodies;
mod client;
mod connections;
mod embedding;
mod origins;
mod protocols;
mod replies;
mod server;
mod tokens;
