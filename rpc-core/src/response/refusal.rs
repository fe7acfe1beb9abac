//! The answer to a message that is not allowed to run.

use super::{Replies, Response, SingleResponse};
use crate::{Error, Request};

impl Request<'_> {
    /// Answers every call with `error`, under its own id, and runs nothing.
    pub fn refuse(&self, error: Error) -> Response {
        match self {
            Self::Single(request) => match request.id() {
                Some(id) => Response::Single(SingleResponse::new(id, Err(error))),
                None => Response::Empty,
            },
            Self::Batch(batch) => {
                let mut replies = Replies::new(batch, usize::MAX);
                for (index, entry) in batch.requests().enumerate() {
                    match entry {
                        Ok(request) => replies.fail(index, request.id(), error.clone()),
                        Err(invalid) => {
                            replies.fail(index, Some(&invalid.id), invalid.error.clone())
                        }
                    }
                }
                replies.finish()
            }
        }
    }
}
