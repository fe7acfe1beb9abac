//! OpenRPC, SMD and SoapUI documents, and an explorer page, for a responder's methods.
//!
//! To serve them, turn on the `docs` and `http` features: there is nothing to call. Use this module
//! to write them to files, or to serve them from a transport of your own. It does no I/O.
//!
//! # Documents with no server
//!
//! [`Documents`] are made from a responder's [`Catalogue`](rpc_core::Catalogue). A [`Site`] says
//! where the calls are to be sent.
//!
//! ```
//! use rpc_method::docs::{Documents, Site, SoapUiOptions};
//! use rpc_method::{Responder, rpc_method};
//!
//! /// Subtracts one number from another.
//! #[rpc_method("subtract")]
//! fn subtract(minuend: i64, subtrahend: i64) -> i64 {
//!     minuend - subtrahend
//! }
//!
//! let responder = Responder::builder().title("Arithmetic").build()?;
//! let documents = Documents::new(responder.catalogue());
//! let site = Site::new("https://example.com", "/api");
//!
//! assert!(documents.openrpc(&site).contains(r#""url":"https://example.com/api""#));
//! assert!(documents.smd(&site).contains(r#""target":"/api""#));
//! assert!(documents.soapui(&site, &SoapUiOptions::new()).contains(r#"name="subtract""#));
//! assert_eq!(
//!     documents.example("subtract").unwrap(),
//!     r#"{"jsonrpc":"2.0","id":1,"method":"subtract","params":{"minuend":1,"subtrahend":1}}"#,
//! );
//! # Ok::<_, rpc_method::BuildError>(())
//! ```
//!
//! # Anybody's document
//!
//! [`typescript()`] makes a client from an [`OpenRpc`] document, and [`diff()`] lists what changed
//! between two. They are the two halves of the `rpc` command.
//!
//! # The explorer
//!
//! The page is the same for every API, so its [`ExplorerFile`]s need no token. It learns the
//! methods from [`Documents::explorer_data`], which does.
//!
//! ```
//! use rpc_method::docs::ExplorerFile;
//!
//! let page = ExplorerFile::all().iter().find(|file| file.path() == "/docs").unwrap();
//! assert_eq!(page.content_type(), "text/html; charset=utf-8");
//! assert!(page.content().starts_with("<!doctype html>"));
//! ```

mod diff;
mod documents;
mod example;
mod explorer;
mod openrpc;
mod place;
mod schema;
mod site;
mod smd;
mod soapui;
mod typescript;

pub use crate::diff::{Change, Changes, Severity, diff};
pub use crate::documents::Documents;
pub use crate::explorer::ExplorerFile;
pub use crate::openrpc::OpenRpc;
pub use crate::place::ReadError;
pub use crate::site::Site;
pub use crate::soapui::SoapUiOptions;
pub use crate::typescript::{TypeScriptOptions, typescript};
