//! JSON as text: finding where values begin and end, without decoding them.
//!
//! serde_json does all decoding and encoding. This module exists because it has no way to check
//! a message's syntax and depth while leaving its ids and params as they were written.

mod scan;
mod split;

pub(crate) use scan::{Flaw, MAX_DEPTH, byte, elements, members, space, string, value};
pub(crate) use split::{entries, items, leading_value, quote, unquote};
