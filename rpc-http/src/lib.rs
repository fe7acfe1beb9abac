//! Serves a [`Responder`](rpc_core::Responder) over HTTP, alone or inside an axum app.
//!
//! # On its own
//!
//! ```
//! use rpc_method::http::Endpoint;
//! use rpc_method::{Responder, rpc_method};
//!
//! #[rpc_method("subtract")]
//! fn subtract(minuend: i64, subtrahend: i64) -> i64 {
//!     minuend - subtrahend
//! }
//!
//! # #[tokio::main] async fn main() -> Result<(), Box<dyn std::error::Error>> {
//! let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await?;
//! let endpoint = Endpoint::new(Responder::builder().build()?);
//! // `serve` runs for ever. `serve_until` drains and returns once its future is ready.
//! let shutdown = tokio::time::sleep(std::time::Duration::from_millis(10));
//! endpoint.serve_until(listener, shutdown).await?;
//! # Ok(()) }
//! ```
//!
//! Calls are POSTed to `/api`, with any `Content-Type`. Browsers on other origins are refused
//! until [`Endpoint::allow_origins`] lets them in. For production, see [`Endpoint::health`],
//! [`Endpoint::routes`] and [`Endpoint::shutdown_delay`].
//!
//! # In an axum app, behind tokens
//!
//! ```
//! use axum::{Router, routing::get};
//! use rpc_method::Responder;
//! use rpc_method::http::{Endpoint, Tokens};
//!
//! let endpoint = Endpoint::new(Responder::builder().build()?)
//!     .path("/rpc")
//!     .tokens(Tokens::new(["a long random secret"]));
//! let app: Router = Router::new().route("/health", get(async || "ok")).merge(endpoint.into_router());
//! # Ok::<_, rpc_method::BuildError>(())
//! ```
//!
//! To write the handler yourself, extract an [`RpcRequest`]. To read headers or the peer's address
//! in a method, get [`HttpInfo`] from its context.
//!
//! # Features
//!
//! | feature | adds |
//! |---|---|
//! | `docs` | OpenRPC, SMD and SoapUI documents, and the explorer page |
//! | `websocket` | a WebSocket upgrade on the endpoint's path, with subscriptions |
//!
//! # Other crates in this API
//!
//! [`axum`], [`http`], [`tokio`] (for its `TcpListener`), tower's [`Service`], [`Bytes`] and
//! [`Tokens`] are re-exported, and so is `ConnectionLimits` with `websocket`.

mod beside;
mod body;
mod compress;
mod connection;
mod dispatch;
#[cfg(feature = "docs")]
mod docs;
mod endpoint;
mod extract;
mod gauges;
mod guard;
mod held;
mod info;
mod operating;
mod outlast;
mod pace;
mod protocol;
mod proxies;
mod reply;
mod route;
mod server;
mod service;
mod settings;
mod stopping;
mod unread;
#[cfg(feature = "websocket")]
mod websocket;

#[cfg(feature = "websocket")]
#[doc(no_inline)]
pub use rpc_stream::ConnectionLimits;
#[doc(no_inline)]
pub use {axum, bytes::Bytes, http, rpc_core::Tokens, tokio, tower_service::Service};

pub use crate::endpoint::Endpoint;
pub use crate::extract::RpcRequest;
pub use crate::guard::InvalidOrigin;
pub use crate::info::HttpInfo;
pub use crate::protocol::{Answer, Protocol};
pub use crate::proxies::InvalidProxy;
pub use crate::reply::RpcResponse;
