//! What changed between two documents, and whom it breaks.
//!
//! `methods` compares what OpenRPC itself says. Each pair of schemas goes to a `graph`, which has
//! `fit` compare the `alternatives` of the two, one level at a time, and gives back each `gap`.

mod alike;
mod alternatives;
mod change;
mod fit;
mod gap;
mod graph;
mod methods;

pub use self::change::{Change, Changes, Severity};
use crate::OpenRpc;

/// Lists what changed from `old` to `new`, for those who call the API.
///
/// Types are compared by structure, so their names and all descriptions are left out.
///
/// ```
/// use rpc_method::docs::{OpenRpc, diff};
///
/// let old = OpenRpc::parse(r#"{"openrpc": "1.3.2", "methods": [{"name": "ping"}]}"#)?;
/// let new = OpenRpc::parse(r#"{"openrpc": "1.3.2", "methods": []}"#)?;
/// let changes = diff(&old, &new);
/// assert!(changes.is_breaking());
/// assert_eq!(changes.to_string(), "breaking: ping: the method was removed; breaks every caller\n");
/// # Ok::<_, rpc_method::docs::ReadError>(())
/// ```
pub fn diff(old: &OpenRpc, new: &OpenRpc) -> Changes {
    Changes::new(methods::compare(old, new))
}
