//! The methods of one responder, by name.

mod assemble;
mod declaration;
mod entry;
mod error;

use std::sync::Arc;

pub(crate) use assemble::{Provided, Selection};
pub(crate) use declaration::Declaration;
pub(crate) use entry::Entry;
pub use error::BuildError;

#[derive(Debug)]
pub(crate) struct Table {
    /// Callers cannot add keys, so a hash that is fast rather than keyed is safe.
    pub(crate) methods: foldhash::HashMap<Box<str>, Arc<Entry>>,
    pub(crate) fallback: Option<Arc<Entry>>,
}

impl Table {
    /// The method called `name`, or else the fallback.
    #[inline]
    pub(crate) fn find(&self, name: &str) -> Option<&Arc<Entry>> {
        self.methods.get(name).or(self.fallback.as_ref())
    }
}
