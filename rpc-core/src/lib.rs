//! JSON-RPC 2.0 for any transport: annotate a function, and it answers calls.
//!
//! # A first method
//!
//! [`rpc_method`] registers a function, which stays an ordinary function. A [`Responder`] turns the
//! bytes of a request into the bytes of its response.
//!
//! ```
//! use rpc_method::{Responder, rpc_method};
//!
//! /// Subtracts one number from another.
//! #[rpc_method("subtract")]
//! fn subtract(minuend: i64, subtrahend: i64) -> i64 {
//!     minuend - subtrahend
//! }
//!
//! # futures::executor::block_on(async {
//! let responder = Responder::builder().build()?;
//! let request = r#"{"jsonrpc":"2.0","id":1,"method":"subtract","params":[42,23]}"#;
//! let response = responder.respond(request).await;
//! assert_eq!(response.into_bytes().unwrap(), br#"{"jsonrpc":"2.0","id":1,"result":19}"#);
//! # Ok::<_, rpc_method::BuildError>(()) }).unwrap();
//! ```
//!
//! This crate does no I/O and needs no particular runtime. `rpc-http`, `rpc-stream` and `rpc-nats`
//! put a responder on the network.
//!
//! # State, defaults and errors
//!
//! Params bind by name or by position, and their types need only serde. A wrong one is answered
//! with its path and what was expected, before the function runs.
//!
//! ```standalone_crate
//! use std::sync::Mutex;
//!
//! use rpc_method::{Error, Responder, Response, rpc_method};
//!
//! struct Stock(Mutex<u32>);
//!
//! #[rpc_method("take")]
//! async fn take(#[state] stock: &Stock, #[param(default = 1)] count: u32) -> Result<u32, Error> {
//!     let mut left = stock.0.lock().map_err(Error::internal)?;
//!     *left = left.checked_sub(count).ok_or(Error::new(4001, "Out of stock"))?;
//!     Ok(*left)
//! }
//!
//! # futures::executor::block_on(async {
//! let responder = Responder::builder().state(Stock(Mutex::new(3))).build()?;
//! let Response::Batch(batch) = responder
//!     .respond(r#"[{"id":1,"method":"take"}, {"id":2,"method":"take","params":{"count":5}}]"#)
//!     .await
//! else {
//!     panic!("a batch is answered with a batch");
//! };
//! let responses: Vec<_> = batch.responses().collect();
//! assert_eq!(responses[0].result::<u32>()?, 2);
//! assert_eq!(responses[1].error().map(Error::code), Some(4001));
//! # Ok::<_, Box<dyn std::error::Error>>(()) }).unwrap();
//! ```
//!
//! # Where to go next
//!
//! | to | see |
//! |---|---|
//! | expose the methods of a value | [`rpc_service`] |
//! | add methods at run time | [`Builder::function`], [`Method`], [`Builder::fallback`] |
//! | list a method's errors, and get them back typed | [`RpcError`](macro@RpcError) |
//! | send events | [`rpc_subscription`] |
//! | call a method | [`Call`], which `rpc-client` sends |
//! | share a contract between a server and its clients | [`rpc_api`] |
//! | run code around each call | [`Middleware`] |
//! | know who is calling | [`Context`], [`Identity`], [`Tokens`] |
//! | describe the methods | [`Catalogue`], which `rpc.discover` answers as OpenRPC |
//! | set limits | [`Builder`] |
//! | write a transport | [`Responder::respond_with`], [`Cancellation`], [`Subscriptions`] |
//!
//! # Features
//!
//! | feature | adds |
//! |---|---|
//! | `dto` | `lenient` methods, which take loose values such as `"1"` for a number |
//! | `garde` | `#[param(validate)]`, which runs a type's `garde` rules |
//! | `metrics` | `Builder::metrics`, for this crate and for every transport |
//! | `opentelemetry` | a caller's [`TraceParent`] becomes the parent of its call's span |
//! | `rate-limit` | the `RateLimit` middleware |
//! | `signal` | `shutdown_signal`, which waits for SIGTERM or Ctrl-C on tokio |
//! | `tokio` | time limits that follow a paused clock, and the runtime's handle in `blocking` methods. The transports turn it on |
//!
//! # Other crates in this API
//!
//! [`serde`], [`serde_json`] (for `Value`), [`schemars`] (for `JsonSchema`), [`Stream`] and
//! [`macro@async_trait`] are re-exported. So are `rpc_dto` (for `Converter`) and `garde` (for
//! `Validate`), each with its feature. With theirs, so are `metrics` and `tracing_opentelemetry`,
//! since a recorder or a layer of another version would hear nothing.

mod batch;
mod bind;
mod budget;
mod call;
mod context;
mod declare;
mod describe;
mod error;
mod infer;
mod json;
mod outgoing;
#[cfg(feature = "rate-limit")]
mod rate_limit;
mod request;
mod responder;
mod response;
#[cfg(feature = "signal")]
mod signal;
mod subscription;
mod table;
mod telemetry;

#[cfg(feature = "garde")]
#[doc(no_inline)]
pub use garde;
#[cfg(feature = "metrics")]
#[doc(no_inline)]
pub use metrics;
#[cfg(feature = "dto")]
#[doc(no_inline)]
pub use rpc_dto;
pub use rpc_macros::{RpcError, rpc_api, rpc_method, rpc_service, rpc_subscription};
#[cfg(feature = "opentelemetry")]
#[doc(no_inline)]
pub use tracing_opentelemetry;
#[doc(no_inline)]
pub use {async_trait::async_trait, futures_util::Stream, schemars, serde, serde_json};

#[doc(hidden)]
pub use crate::budget::{Budget, Intake, Lease};
#[doc(hidden)]
pub use crate::call::within;
pub use crate::call::{Middleware, Next, Spans};
pub use crate::context::{Cancellation, ClientAddress, Context, Identity, Tokens, Verifier};
pub use crate::declare::{Method, MethodOptions, RpcError, Service, ToolOptions};
pub use crate::describe::{
    Catalogue, ErrorDescription, MethodDescription, ParamDescription, ParamStructure,
    ToolDescription,
};
pub use crate::error::Error;
pub use crate::outgoing::{Arg, Call, EventNames, Events, Field, IntoCall, Reference};
#[cfg(feature = "rate-limit")]
pub use crate::rate_limit::RateLimit;
#[doc(hidden)]
pub use crate::request::Member;
pub use crate::request::{BatchRequest, Id, InvalidRequest, Params, Request, SingleRequest};
pub use crate::responder::{Builder, Responder};
pub use crate::response::{BatchResponse, Output, Response, SingleResponse};
#[cfg(feature = "signal")]
pub use crate::signal::shutdown_signal;
pub use crate::subscription::{Subscription, Subscriptions};
pub use crate::table::BuildError;
pub use crate::telemetry::TraceParent;
#[doc(hidden)]
pub use crate::telemetry::{Counter, Gauge, Held, Histogram, Meter};

/// What the attributes expand to. It is no part of the API, and changes without notice.
#[doc(hidden)]
pub mod __private {
    pub use futures_util::Stream;
    pub use inventory::submit;
    pub use rpc_macros::{Unwarned, rpc_api, rpc_method, rpc_service, rpc_subscription};
    pub use serde::Serialize;
    pub use serde_json::Value;

    #[cfg(feature = "dto")]
    pub use crate::bind::lenient;
    pub use crate::bind::{
        Invocation, Param, ParamKind, RestParam, Slot, bind, borrowing, decode_with, strict,
    };
    #[cfg(feature = "garde")]
    pub use crate::bind::{rules, validate};
    pub use crate::declare::errors::{
        Data, Declared, ErrorField, Variant, data_of, message_of, with_fields,
    };
    pub use crate::declare::probe::{Probe, either};
    #[cfg(feature = "dto")]
    pub use crate::declare::returns::reply_lenient;
    pub use crate::declare::returns::{Returned, reply};
    pub use crate::declare::{Descriptor, Exposure, Mode, Registration, Shim, StateType, boxed};
    pub use crate::error::Cause;
    pub use crate::outgoing::generated as outgoing;
    pub use crate::subscription::emit;
    pub use crate::{Arg, Call, Error, Events, IntoCall, RpcError, Service, ToolOptions};

    /// Brings traits into scope without bringing in any name that could hide one of the user's.
    pub mod traits {
        pub use crate::bind::Ordinary as _;
        pub use crate::declare::probe::Otherwise as _;
        pub use crate::declare::returns::{
            IsBoxed as _, IsChained as _, IsOpaque as _, IsPlain as _, IsSent as _,
        };
    }
}
