//! The memory that a response holds while it waits to be sent.

use super::{Response, SingleResponse};
use crate::Error;

impl Response {
    #[inline]
    pub(crate) fn capacity(&self) -> usize {
        match self {
            Self::Single(response) => response.wire.capacity(),
            Self::Batch(response) => response.wire.capacity(),
            Self::Empty => 0,
        }
    }

    pub(crate) fn trim(&mut self) {
        match self {
            Self::Single(response) => trim(&mut response.wire),
            Self::Batch(response) => trim(&mut response.wire),
            Self::Empty => {}
        }
    }

    /// Puts `error` in place of each answer that is longer than it.
    pub(crate) fn abridge(self, error: &Error) -> Self {
        let shorter = |response: SingleResponse| {
            let instead = SingleResponse::new(&response.id(), Err(error.clone()));
            if instead.wire.len() < response.wire.len() { instead } else { response }
        };
        match self {
            Self::Single(response) => Self::Single(shorter(response)),
            Self::Batch(batch) => Self::Batch(batch.map(shorter)),
            Self::Empty => Self::Empty,
        }
    }
}

/// Frees the room that a wrong guess at a message's length, or the last doubling, has left over.
#[inline]
pub(crate) fn trim(wire: &mut Vec<u8>) {
    if wire.capacity() - wire.len() > wire.len().clamp(16 * 1024, 1024 * 1024) {
        wire.shrink_to_fit();
    }
}
