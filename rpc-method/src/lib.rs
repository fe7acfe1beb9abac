//! JSON-RPC 2.0 from plain functions: a server, typed Rust and TypeScript clients, and tools for the
//! Model Context Protocol.
//!
//! [`macro@rpc_method`] registers a function, which stays an ordinary function. A [`Responder`]
//! answers calls of it, and a transport puts that on the network.
//!
//! ```no_run
//! # #[cfg(feature = "http")] mod example {
//! use rpc_method::{Responder, http::Endpoint, rpc_method, shutdown_signal};
//!
//! /// Subtracts one number from another.
//! #[rpc_method("subtract")]
//! fn subtract(minuend: i64, subtrahend: i64) -> i64 {
//!     minuend - subtrahend
//! }
//!
//! #[tokio::main]
//! async fn main() -> Result<(), Box<dyn std::error::Error>> {
//!     let endpoint = Endpoint::new(Responder::builder().build()?);
//!     let listener = tokio::net::TcpListener::bind("127.0.0.1:8080").await?;
//!     Ok(endpoint.serve_until(listener, shutdown_signal()).await?)
//! }
//! # }
//! ```
//!
//! # Where to go next
//!
//! | to | see |
//! |---|---|
//! | expose the methods of a value | [`macro@rpc_service`] |
//! | add methods at run time | [`Builder::function`], [`Method`], [`Builder::fallback`] |
//! | list a method's errors, and get them back typed | [`RpcError`](macro@RpcError) |
//! | send events | [`macro@rpc_subscription`] |
//! | call a method | [`Call`], and the `client` module |
//! | share a contract between a server and its clients | [`macro@rpc_api`] |
//! | run code around each call | [`Middleware`] |
//! | know who is calling | [`Context`], [`Identity`], [`Tokens`] |
//! | set limits | [`Builder`] |
//! | write a transport | [`Responder::respond_with`], [`Cancellation`], [`Subscriptions`] |
//!
//! # Features
//!
//! Only `http` is on by default. Without it there is no I/O and no tokio. Each of these is a module:
//!
//! | feature | adds |
//! |---|---|
//! | `http` | a server for HTTP, alone or in axum |
//! | `stream` | servers for stdio, TCP and Unix sockets |
//! | `nats` | NATS workers and deferred calls; with `client`, calls over NATS |
//! | `client` | the Rust client, for HTTP, WebSocket, sockets and child processes |
//! | `mcp` | marked methods as tools, on stdio and with `http` |
//! | `docs` | documents, a TypeScript client and `diff`; with `http`, their routes and the explorer |
//! | `config` | settings files |
//! | `callback` | results that are POSTed to the caller's URL |
//! | `dto` | loose data to typed values, and `lenient` methods |
//!
//! These add to what is there:
//!
//! | feature | adds |
//! |---|---|
//! | `websocket` | WebSockets on the HTTP server |
//! | `garde` | `#[param(validate)]` |
//! | `chrono`, `jiff` | those crates' dates and times in `dto` |
//! | `rate-limit` | the `RateLimit` middleware |
//! | `metrics` | `Builder::metrics` |
//! | `opentelemetry` | a caller's `traceparent` becomes the parent of its call's span, and is passed on |
//! | `tokio` | `shutdown_signal`, and time limits on tokio's clock. Every server turns it on |
//!
//! [`serde`], [`serde_json`], [`schemars`], [`Stream`] and [`macro@async_trait`] are re-exported, as
//! is every other crate whose types are in this API. To derive, depend on the crate itself.

#[cfg(feature = "callback")]
#[doc(inline)]
pub use rpc_callback as callback;
#[cfg(feature = "client")]
#[doc(inline)]
pub use rpc_client as client;
#[cfg(feature = "config")]
#[doc(inline)]
pub use rpc_config as config;
#[cfg(feature = "docs")]
#[doc(inline)]
pub use rpc_docs as docs;
#[cfg(feature = "dto")]
#[doc(inline)]
pub use rpc_dto as dto;
#[cfg(feature = "http")]
#[doc(inline)]
pub use rpc_http as http;
#[cfg(feature = "mcp")]
#[doc(inline)]
pub use rpc_mcp as mcp;
#[cfg(feature = "nats")]
#[doc(inline)]
pub use rpc_nats as nats;
#[cfg(feature = "stream")]
#[doc(inline)]
pub use rpc_stream as stream;

#[doc(inline)]
pub use rpc_core::*;

// The glob has these too. Named here, the compiler tells which feature one that is missing needs.
#[cfg(feature = "rate-limit")]
#[doc(inline)]
pub use rpc_core::RateLimit;
#[cfg(feature = "tokio")]
#[doc(inline)]
pub use rpc_core::shutdown_signal;

// These take the place of the glob's, whose code names `rpc_core`. rustdoc is shown those.
#[cfg(not(doc))]
pub use rpc_macros::{
    FacadeError as RpcError, facade_api as rpc_api, facade_method as rpc_method,
    facade_service as rpc_service, facade_subscription as rpc_subscription,
};
