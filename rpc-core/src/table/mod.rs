//! The methods of one responder, by name.

mod assemble;
mod built_in;
mod error;

use std::sync::Arc;

pub(crate) use assemble::{Declaration, Selection};
pub use error::BuildError;

use crate::MethodOptions;
use crate::declare::{Descriptor, Shared};

/// A method that is ready to be called, however it was declared.
#[derive(Debug)]
pub(crate) struct Entry {
    pub(crate) descriptor: Descriptor,
    /// Starts as what the descriptor says, and overrules it.
    pub(crate) options: MethodOptions,
    /// What the shim asks for by index.
    pub(crate) states: Box<[Shared]>,
}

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
