//! JSON-RPC 2.0 over NATS: workers in a queue group, and deferred calls that survive a crash.
//!
//! # Request and reply
//!
//! An [`Endpoint`] serves a responder on a subject. Any NATS client can call it with plain
//! JSON-RPC, and the broker shares the requests among all processes that serve the subject.
//!
//! ```no_run
//! use std::time::Duration;
//!
//! use rpc_method::nats::{Endpoint, async_nats};
//! use rpc_method::{Responder, rpc_method};
//!
//! #[rpc_method("subtract")]
//! fn subtract(minuend: i64, subtrahend: i64) -> i64 {
//!     minuend - subtrahend
//! }
//!
//! # #[tokio::main]
//! # async fn main() -> Result<(), Box<dyn std::error::Error>> {
//! let options = async_nats::ConnectOptions::new().ping_interval(Duration::from_secs(5));
//! let client = options.connect("127.0.0.1:4222").await?;
//! let endpoint = Endpoint::new(Responder::builder().build()?, "shop.rpc");
//! endpoint.serve_until(client, rpc_method::shutdown_signal()).await?;
//! # Ok(()) }
//! ```
//!
//! The client leaves a silent node after three ping intervals, which are a minute each unless set.
//!
//! # Deferred calls
//!
//! A [`Queue`] is a middleware, for a responder on any transport. It checks a call that has
//! `$rpc.callback`, stores it in JetStream, and only then answers `{"async":true,"callback":URL}`.
//! A [`Worker`], in this process or another, runs the call and delivers its response.
//!
//! ```no_run
//! use std::time::Duration;
//!
//! use rpc_method::Responder;
//! use rpc_method::nats::{Callbacks, Endpoint, Queue, Worker, async_nats};
//!
//! # #[tokio::main]
//! # async fn main() -> Result<(), Box<dyn std::error::Error>> {
//! let options = async_nats::ConnectOptions::new().ping_interval(Duration::from_secs(5));
//! let client = options.connect("127.0.0.1:4222").await?;
//! let callbacks = Callbacks::allow(["https://hooks.example.com"])?;
//! let queue = Queue::open(client.clone(), "shop", callbacks).await?;
//! let responder = Responder::builder().middleware(queue.clone()).build()?;
//!
//! tokio::try_join!(
//!     Endpoint::new(responder.clone(), "shop.rpc").serve_until(client, rpc_method::shutdown_signal()),
//!     Worker::new(responder).serve_until(queue, rpc_method::shutdown_signal()),
//! )?;
//! # Ok(()) }
//! ```
//!
//! A call is run and delivered *at least* once. After a crash either may happen again, under the
//! same [id](DeferredInfo::id).
//!
//! # Other crates in this API
//!
//! [`async_nats`] (for its `Client`) is re-exported, with its `jetstream` and `ring` features.
//! Depend on it yourself to turn on others, such as `nkeys`. It logs whole messages at the `TRACE`
//! level, with their tokens and params. [`Callbacks`], its [`SetupError`] and [`Tokens`] are
//! re-exported too.

mod endpoint;
mod error;
mod oversize;
mod queue;
mod shutdown;
mod worker;

#[doc(no_inline)]
pub use {
    async_nats,
    rpc_callback::{Callbacks, SetupError},
    rpc_core::Tokens,
};

pub use crate::endpoint::{Endpoint, NatsInfo};
pub use crate::error::NatsError;
pub use crate::queue::Queue;
pub use crate::worker::{DeferredInfo, Worker};
