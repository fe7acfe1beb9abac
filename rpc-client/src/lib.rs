//! A typed JSON-RPC 2.0 client, for this library's servers and for anybody else's. It runs on tokio.
//!
//! # Calling
//!
//! A [`Call`] is a method, its params and the type of its result. A [`Client`] sends it.
//!
//! ```no_run
//! use rpc_client::{Call, Client};
//!
//! # #[cfg(feature = "http")] async fn example() -> Result<(), rpc_client::Error> {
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
//! use rpc_client::{Call, Client};
//! use rpc_core::{Responder, rpc_method};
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
//! [`Call`], [`IntoCall`] and [`macro@async_trait`] are re-exported, and with `http` so is `rustls`.

mod batch;
mod builder;
mod client;
mod error;
mod headers;
mod reply;
mod route;
#[cfg(feature = "http")]
mod tcp;
mod transport;
#[cfg(feature = "http")]
mod web;

#[doc(no_inline)]
pub use rpc_core::{Call, IntoCall, async_trait};
#[cfg(feature = "http")]
#[doc(no_inline)]
pub use rustls;

pub use crate::batch::Batch;
pub use crate::builder::Builder;
pub use crate::client::Client;
pub use crate::error::{Error, ErrorKind};
pub use crate::transport::{Message, Transport};
