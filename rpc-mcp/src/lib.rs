//! Offers a responder's methods as [Model Context Protocol](https://modelcontextprotocol.io) tools.
//!
//! The word `tool` marks a method. Its doc comment and its types become the tool's description and
//! schemas, and a call goes through the responder's middleware, scopes and limits.
//!
//! ```no_run
//! use rpc_method::mcp::Tools;
//! use rpc_method::{Responder, rpc_method};
//!
//! /// Counts the words in a text.
//! #[rpc_method("words.count", tool(read_only))]
//! fn count(text: &str) -> usize {
//!     text.split_whitespace().count()
//! }
//!
//! #[tokio::main]
//! async fn main() -> Result<(), Box<dyn std::error::Error>> {
//!     let responder = Responder::builder().title("Words").build()?;
//!     Ok(Tools::new(responder)?.serve_stdio().await?)
//! }
//! ```
//!
//! It speaks the revisions 2026-07-28, 2025-11-25 and 2025-06-18, and keeps no sessions. It serves
//! tools and nothing else: no resources, prompts, sampling or elicitation.
//!
//! | to | see |
//! |---|---|
//! | serve HTTP, beside the API | [`Tools`] |
//! | return an image, a sound or a file | [`Content`] |
//! | say how far a call has come | [`Progress`] |
//! | depend on what the host can do | [`require_capabilities`] |
//!
//! # Features
//!
//! `http`, which is on by default, makes [`Tools`] an `http::Protocol`.

mod call;
mod capabilities;
mod content;
mod era;
#[cfg(feature = "http")]
mod http;
mod message;
mod outcome;
mod progress;
#[cfg(feature = "http")]
mod running;
mod schema;
mod stdio;
mod tool;
mod tools;

pub use crate::capabilities::require_capabilities;
pub use crate::content::Content;
pub use crate::progress::Progress;
pub use crate::tools::{InvalidTools, Tools};
