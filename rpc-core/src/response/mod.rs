//! From results to a [`Response`], and from there to bytes.

mod batch;
mod memory;
mod output;
mod refusal;
mod single;
mod sink;

pub use batch::BatchResponse;
pub(crate) use batch::Replies;
pub(crate) use memory::trim;
pub use output::Output;
use serde_json::Value;
pub(crate) use single::Draft;
pub use single::SingleResponse;
pub(crate) use sink::{Allowance, Sink};

use crate::{Error, Id, InvalidRequest};

/// The answer to a message.
#[derive(Clone, Debug)]
#[must_use = "the caller is waiting for it"]
pub enum Response {
    /// The answer to one call, or to a message that could not be read.
    Single(SingleResponse),
    /// The answers to a batch.
    Batch(BatchResponse),
    /// Nothing is to be sent: the message held only notifications.
    Empty,
}

impl Response {
    /// The wire form, which is UTF-8. `None` if nothing is to be sent.
    #[inline]
    pub fn into_bytes(self) -> Option<Vec<u8>> {
        match self {
            Self::Single(response) => Some(response.wire),
            Self::Batch(response) => Some(response.wire),
            Self::Empty => None,
        }
    }

    /// The response as a `Value` to alter. `None` if nothing is to be sent.
    ///
    /// A `Value` holds less than the wire form does. It rounds integers past 64 bits. An id that
    /// it cannot hold at all (`1e999`) becomes null, and such a result an internal error.
    pub fn to_value(&self) -> Option<Value> {
        match self {
            Self::Single(response) => Some(response.to_value()),
            Self::Batch(batch) => Some(batch.responses().map(|each| each.to_value()).collect()),
            Self::Empty => None,
        }
    }

    pub(crate) fn as_bytes(&self) -> &[u8] {
        match self {
            Self::Single(response) => &response.wire,
            Self::Batch(response) => &response.wire,
            Self::Empty => &[],
        }
    }
}

/// The answer to a message that was refused unread, whose id is therefore null.
impl From<Error> for Response {
    fn from(error: Error) -> Self {
        Self::Single(SingleResponse::new(&Id::NULL, Err(error)))
    }
}

impl From<InvalidRequest> for Response {
    #[cold]
    fn from(invalid: InvalidRequest) -> Self {
        Self::Single(SingleResponse::new(&invalid.id, Err(invalid.error)))
    }
}
