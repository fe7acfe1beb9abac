//! What is logged about an internal error.

use std::error::Error;
use std::fmt::{self, Display};

/// A chain of sources can be a ring.
const MAX_SOURCES: usize = 64;

/// An error and its sources as one text, the outermost first.
#[derive(Clone, Debug)]
pub struct Cause(pub(super) String);

#[doc(hidden)]
impl Cause {
    pub fn new(error: &(impl Display + ?Sized)) -> Self {
        // The alternate form makes `anyhow` and its kin print their whole chain.
        Self(format!("{error:#}"))
    }

    /// Adds `error` and its sources, but for those that the text already quotes.
    pub fn follow(&mut self, error: &(impl Error + ?Sized)) {
        self.add(&error);
        let sources = std::iter::successors(error.source(), |&source| source.source());
        sources.take(MAX_SOURCES).for_each(|source| self.add(source));
    }

    fn add(&mut self, link: &dyn Display) {
        let link = format!(": {link}");
        if !format!(": {}: ", self.0).contains(&format!("{link}: ")) {
            self.0.push_str(&link);
        }
    }
}

impl Display for Cause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl Error for Cause {}
