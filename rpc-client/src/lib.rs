//! A typed JSON-RPC 2.0 client, for this library's servers and for anybody else's. It runs on tokio.
//!
//! # Calling
//!
//! A [`Call`] is a method, its params and the type of its result. A [`Client`] sends it.
//!
//! ```no_run
//! use rpc_method::client::{Call, Client};
//!
//! # #[cfg(feature = "http")] async fn example() -> Result<(), rpc_method::client::Error> {
//! let client = Client::connect("https://node.example.com").await?;
//! let balance = Call::<String>::new("eth_getBalance").params(("0xf39f", "latest"));
//! let balance = client.call(balance).await?;
//! # Ok(()) }
//! ```
//!
//! The `client` option of [`rpc_method`](rpc_core::rpc_method) writes the calls of your own
//! methods, with their arguments checked by the compiler.
//!
//! # Testing a method
//!
//! [`Client::local`] calls a responder in the same process, through everything but a socket.
//!
//! ```
//! use rpc_method::client::{Call, Client};
//! use rpc_method::{Responder, rpc_method};
//!
//! #[rpc_method("subtract")]
//! fn subtract(minuend: i64, subtrahend: i64) -> i64 {
//!     minuend - subtrahend
//! }
//!
//! # #[tokio::main] async fn main() -> Result<(), Box<dyn std::error::Error>> {
//! let client = Client::local(Responder::builder().build()?);
//! assert_eq!(client.call(Call::<i64>::new("subtract").params((42, 23))).await?, 19);
//! # Ok(()) }
//! ```
//!
//! # Where to go next
//!
//! | to | see |
//! |---|---|
//! | send several calls at once, or feed one's result to another | [`Client::batch`] |
//! | receive events | [`Client::subscribe`], [`Client::listen`] |
//! | know whether a failed call ran | [`ErrorKind`] |
//! | set tokens, limits and TLS, or reach a socket or a child process | [`Builder`] |
//! | call the client from a method | [`CallerExt`], [`Builder::responder`] |
//! | bring your own HTTP client or byte stream | [`Transport`], [`Builder::io`], [`Builder::dial`] |
//!
//! # Features
//!
//! | feature | adds |
//! |---|---|
//! | `http` (default) | `http://` and `https://` addresses |
//! | `websocket` (default) | `ws://` and `wss://` addresses |
//! | `tcp`, `unix` | `Builder::tcp` and `Builder::unix` |
//! | `process` | `Builder::spawn`, for a child process |
//! | `nats` | `Builder::nats`, for a subject on a NATS broker |
//! | `opentelemetry` | the current trace goes out as `traceparent`, where a message has headers |
//!
//! # Other crates in this API
//!
//! [`Call`], [`IntoCall`], [`Framing`] and [`macro@async_trait`] are re-exported. So are `rustls`
//! with `http`, and `async_nats` with `nats`.

mod batch;
mod builder;
mod caller;
mod client;
mod dial;
mod error;
mod headers;
#[cfg(feature = "nats")]
mod nats;
mod reply;
mod route;
mod session;
mod subscription;
#[cfg(any(feature = "http", feature = "tcp"))]
mod tcp;
mod transport;
#[cfg(feature = "http")]
mod web;

#[cfg(feature = "nats")]
#[doc(no_inline)]
pub use async_nats;
#[doc(no_inline)]
pub use rpc_core::{Call, IntoCall, async_trait};
#[doc(no_inline)]
pub use rpc_stream::Framing;
#[cfg(feature = "http")]
#[doc(no_inline)]
pub use rustls;

pub use crate::batch::Batch;
pub use crate::builder::Builder;
pub use crate::caller::CallerExt;
pub use crate::client::Client;
pub use crate::error::{Error, ErrorKind};
pub use crate::subscription::Subscription;
pub use crate::transport::{Message, Transport};
