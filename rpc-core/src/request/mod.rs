//! From bytes to a [`Request`].

mod decode;
mod envelope;
mod id;
mod member;
mod message;
mod params;
mod single;

pub(crate) use decode::{decode_leading, name_of};
pub use id::Id;
pub use member::Member;
pub(crate) use message::{Rules, parse};
pub use params::Params;
pub(crate) use single::DIRECTIVE_PREFIX;
pub use single::SingleRequest;

use crate::Error;

/// A message that has been parsed, and has not yet run.
#[derive(Clone, Debug)]
pub enum Request<'a> {
    /// One call or notification.
    Single(SingleRequest<'a>),
    /// An array of them.
    Batch(BatchRequest<'a>),
}

impl Request<'_> {
    /// Copies the request out of the bytes that it borrows from.
    pub fn into_owned(self) -> Request<'static> {
        match self {
            Self::Single(request) => Request::Single(request.into_owned()),
            Self::Batch(BatchRequest { entries, size }) => {
                let entries = entries.into_iter().map(|entry| entry.map(SingleRequest::into_owned));
                Request::Batch(BatchRequest { entries: entries.collect(), size })
            }
        }
    }
}

/// An array of at least one entry, each a request or an invalid one.
#[derive(Clone, Debug)]
pub struct BatchRequest<'a> {
    pub(crate) entries: Vec<Result<SingleRequest<'a>, InvalidRequest>>,
    /// The length of the message in bytes.
    pub(crate) size: usize,
}

impl<'a> BatchRequest<'a> {
    /// The entries in order. An invalid one is answered with its error when the batch runs.
    pub fn requests(
        &self,
    ) -> impl ExactSizeIterator<Item = Result<&SingleRequest<'a>, &InvalidRequest>> {
        self.entries.iter().map(Result::as_ref)
    }
}

/// A message or a batch entry that cannot run. `Response::from` makes its answer.
#[derive(Clone, Debug)]
pub struct InvalidRequest {
    pub(crate) id: Id<'static>,
    pub(crate) error: Error,
}

impl InvalidRequest {
    /// The id, or null if none could be read.
    pub fn id(&self) -> &Id<'static> {
        &self.id
    }

    /// What is wrong.
    pub fn error(&self) -> &Error {
        &self.error
    }
}

impl std::fmt::Display for InvalidRequest {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.error.fmt(f)
    }
}

impl std::error::Error for InvalidRequest {}
