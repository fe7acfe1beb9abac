//! Sends a JSON-RPC response to the caller's own URL, as a signed webhook.
//!
//! # Turning callbacks on
//!
//! [`Callbacks`] is a middleware that is told where responses may go. A call with the named param
//! `$rpc.callback` then runs as usual, its whole response is POSTed to that URL, and the caller
//! gets a receipt. Any other URL is refused before the method runs.
//!
//! ```
//! use rpc_method::Responder;
//! use rpc_method::callback::Callbacks;
//!
//! # #[tokio::main(flavor = "current_thread")]
//! # async fn main() -> Result<(), Box<dyn std::error::Error>> {
//! let callbacks = Callbacks::allow(["https://hooks.example.com"])?
//!     .secret("whsec_cmVwbGFjZSB0aGlzIHdpdGggcmFuZG9tIGJ5dGVz")?;
//! let responder = Responder::builder().middleware(callbacks).build()?;
//!
//! let call = r#"{"id":1,"method":"ping","params":{"$rpc.callback":"https://other.example/"}}"#;
//! let response = responder.respond(call).await.to_value().unwrap();
//! assert_eq!(response["error"]["code"], -32602);
//! # Ok(()) }
//! ```
//!
//! # The receipt
//!
//! Its `status` says whether the receiver took the response. If it did not, the response is handed
//! back in `data`.
//!
//! ```
//! use rpc_method::Responder;
//! use rpc_method::callback::Callbacks;
//! use serde_json::json;
//!
//! # #[tokio::main(flavor = "current_thread")]
//! # async fn main() -> Result<(), Box<dyn std::error::Error>> {
//! # let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await?;
//! # let origin = format!("http://{}", listener.local_addr()?);
//! # let routes = axum::Router::new().route("/hook", axum::routing::post(async || ()));
//! # tokio::spawn(axum::serve(listener, routes).into_future());
//! // The server at `origin` takes POSTs to /hook, and to no other path.
//! let responder = Responder::builder().middleware(Callbacks::allow([&origin])?).build()?;
//! let ping = async |url: &str| {
//!     let call = json!({"id": 1, "method": "ping", "params": {"$rpc.callback": url}});
//!     responder.respond(call.to_string()).await.to_value().unwrap()["result"]["callback"].take()
//! };
//!
//! let url = format!("{origin}/hook");
//! assert_eq!(ping(&url).await, json!({"url": url, "status": true, "data": []}));
//!
//! let receipt = ping(&format!("{origin}/missing")).await;
//! assert_eq!(receipt["status"], false);
//! assert_eq!(receipt["data"]["error"], "the receiver answered 404 Not Found");
//! assert_eq!(receipt["data"]["response"]["result"], "PONG");
//! # Ok(()) }
//! ```
//!
//! Deliveries need a tokio runtime. They follow no redirect and use no proxy.
//!
//! # Delivering later
//!
//! The `nats` module stores such calls and answers at once. A queue of your own can do the same with
//! [`Callbacks::accept`], [`Callbacks::resume`] and [`Callback::deliver`].

mod callback;
mod client;
mod error;
mod metrics;
mod middleware;
mod origins;
mod retry_after;
mod settings;
mod signature;

pub use crate::callback::Callback;
pub use crate::error::{DeliveryError, SetupError};
#[doc(hidden)]
pub use crate::metrics::Deliveries;
pub use crate::settings::Callbacks;
