//! JSON as text: finding where values begin and end, without decoding them.
//!
//! serde_json does all decoding. This module exists because it has no way to check a message's
//! syntax and depth while leaving its ids and params as they were written. `write` wins back the
//! time that this check takes.

mod marks;
mod scan;
mod split;
mod write;

pub(crate) use marks::{Mark, Meaning, marks, may_have_marks};
pub(crate) use scan::{Flaw, MAX_DEPTH, byte, elements, members, space, value};
pub(crate) use split::{entries, items, leading_value, push_quoted, quote, unquote};
pub(crate) use write::{Buffer, write};
