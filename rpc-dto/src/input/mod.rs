//! Sources of data other than a ready `Value`.

pub(crate) mod json;
pub(crate) mod query;
mod repeated_key;
