//! Lets an operator set a JSON-RPC server's limits, tokens and methods in a YAML or TOML file.
//!
//! # An HTTP server
//!
//! ```no_run
//! # #[cfg(feature = "http")]
//! # #[tokio::main] async fn main() -> Result<(), Box<dyn std::error::Error>> {
//! use rpc_method::Responder;
//! use rpc_method::config::Settings;
//!
//! let endpoint = Settings::load("settings.yaml")?.endpoint(Responder::builder())?;
//! let listener = tokio::net::TcpListener::bind("127.0.0.1:8080").await?;
//! endpoint.serve_until(listener, rpc_method::shutdown_signal()).await?;
//! # Ok(()) }
//! # #[cfg(not(feature = "http"))] fn main() {}
//! ```
//!
//! Every key is optional, and one that is left out leaves the builder's own value alone. These are
//! the keys of the default features:
//!
//! ```yaml
#![doc = include_str!("../tests/config/fixtures/every-key.yaml")]
//! ```
//!
//! In any value, `${NAME}` or `${NAME:-default}` is an environment variable, and `$${` is the text
//! `${`. The `app` section is the program's own: [`Settings::app`] reads it as any serde type.
//!
//! # Methods that the file chooses
//!
//! An `unexposed` function cannot be called until `callables` gives it a name.
//!
//! ```
//! use rpc_method::config::Settings;
//! use rpc_method::{Responder, rpc_method};
//!
//! #[rpc_method(unexposed)]
//! fn add_tax(cents: u64) -> u64 {
//!     cents * 120 / 100
//! }
//!
//! # #[tokio::main] async fn main() -> Result<(), Box<dyn std::error::Error>> {
//! let settings = Settings::from_toml(r#"callables = [{ name = "gross", callable = "add_tax" }]"#)?;
//! let responder = settings.responder(Responder::builder())?;
//!
//! let response = responder.respond(r#"{"method": "gross", "params": [500], "id": 1}"#).await;
//! assert_eq!(response.to_value().unwrap()["result"], 600);
//! # Ok(()) }
//! ```
//!
//! # Mistakes stop start-up
//!
//! ```
//! use rpc_method::Responder;
//! use rpc_method::config::Settings;
//!
//! let error = Settings::from_yaml("limits:\n  max_batch_len: many").unwrap_err();
//! assert_eq!(error.to_string(), "line 2: limits.max_batch_len: expected a whole number, 0 or more");
//!
//! // So does a key that would have no effect. A bare responder checks no tokens.
//! let settings = Settings::from_yaml("security: {clients_tokens: [sesame]}")?;
//! let error = settings.responder(Responder::builder()).unwrap_err();
//! assert!(error.to_string().starts_with("line 1: security: would be ignored"));
//! # Ok::<_, rpc_method::config::SettingsError>(())
//! ```
//!
//! # Features
//!
//! A key whose feature is off is an error.
//!
//! | feature | adds |
//! |---|---|
//! | `http` | `Settings::endpoint`, and the keys that only HTTP has a use for |
//! | `callback` | the `callbacks` section |
//! | `metrics` | the `metrics` key |
//! | `rate-limit` | the `rate_limit` section |
//! | `websocket` | `limits.connection_limits`, with `max_concurrent_calls`, `max_queued_calls` and `max_subscriptions`; it turns on WebSockets |
//!
//! # Other crates in this API
//!
//! The builders and tokens are this library's own. `Settings::app` takes a `serde` type. No parser's
//! type shows.

mod document;
mod error;
mod field;
mod keys;
mod names;
mod settings;

pub use crate::error::SettingsError;
pub use crate::settings::Settings;
