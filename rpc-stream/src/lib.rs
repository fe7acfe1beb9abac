//! JSON-RPC 2.0 over a connection that stays open: stdio, TCP, a Unix socket, or one of your own.
//!
//! Calls on a connection run concurrently, `$/cancelRequest` cancels one, and
//! [subscriptions](rpc_core::rpc_subscription) send their events. It runs on tokio.
//!
//! # Standard input and output
//!
//! ```no_run
//! use rpc_method::stream::Framing;
//! use rpc_method::{Responder, rpc_method};
//!
//! #[rpc_method("subtract")]
//! fn subtract(minuend: i64, subtrahend: i64) -> i64 {
//!     minuend - subtrahend
//! }
//!
//! #[tokio::main]
//! async fn main() -> Result<(), Box<dyn std::error::Error>> {
//!     let responder = Responder::builder().build()?;
//!     Ok(rpc_method::stream::serve_stdio(responder, Framing::Lines).await?)
//! }
//! ```
//!
//! # Sockets
//!
//! A [`Server`] accepts connections from a TCP or a Unix listener.
//!
//! ```
//! use rpc_method::Responder;
//! use rpc_method::stream::{Framing, Server};
//! use tokio::io::{AsyncBufReadExt, AsyncWriteExt, BufReader};
//! use tokio::net::{TcpListener, TcpStream};
//!
//! # #[tokio::main] async fn main() -> Result<(), Box<dyn std::error::Error>> {
//! let listener = TcpListener::bind("127.0.0.1:0").await?;
//! let address = listener.local_addr()?;
//! let server = Server::new(Responder::builder().build()?, Framing::Lines).max_connections(100);
//! tokio::spawn(server.serve(listener));
//!
//! let mut client = BufReader::new(TcpStream::connect(address).await?);
//! client.write_all(b"{\"id\":1,\"method\":\"ping\"}\n").await?;
//! let reply = client.lines().next_line().await?;
//! assert_eq!(reply.unwrap(), r#"{"jsonrpc":"2.0","id":1,"result":"PONG"}"#);
//! # Ok(()) }
//! ```
//!
//! # A transport of your own
//!
//! A [`Connection`] serves any reader and writer of bytes, or any stream and sink of messages.
//!
//! ```
//! use std::convert::Infallible;
//!
//! use futures::channel::mpsc;
//! use futures::{StreamExt, stream};
//! use rpc_method::Responder;
//! use rpc_method::stream::Connection;
//!
//! # #[tokio::main] async fn main() -> Result<(), Box<dyn std::error::Error>> {
//! let requests = stream::iter([Ok::<_, Infallible>(r#"{"id":1,"method":"ping"}"#)]);
//! let (sink, mut replies) = mpsc::channel(16);
//! Connection::new(Responder::builder().build()?).serve_messages(requests, sink).await?;
//! assert_eq!(replies.next().await.unwrap(), br#"{"jsonrpc":"2.0","id":1,"result":"PONG"}"#);
//! # Ok(()) }
//! ```
//!
//! For WebSocket, see the `websocket` feature of the HTTP server, which is built on this.
//!
//! # Other crates in this API
//!
//! [`tokio`] (for its I/O traits and listeners), [`Stream`] and [`Sink`] are re-exported.

mod connection;
mod fault;
mod framing;
mod server;
mod stall;
mod stdio;

#[doc(no_inline)]
pub use {
    futures_util::{Sink, Stream},
    tokio,
};

pub use crate::connection::{Connection, ConnectionLimits};
#[doc(hidden)]
pub use crate::connection::{Line, Outbound};
pub use crate::framing::Framing;
#[cfg(unix)]
pub use crate::server::bind_unix;
pub use crate::server::{Listener, Peer, Server};
pub use crate::stdio::serve_stdio;
#[doc(hidden)]
pub use crate::{stall::Stall, stdio::take_stdio};
