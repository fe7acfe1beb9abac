use std::fmt;

use serde::Deserialize;
use serde_json::{Value, json};

use super::sink::{OPENING, RESULT};
use super::{Output, Sink};
use crate::{Error, Id};

/// The answer to one call. It is held in its wire form, so sending it copies nothing.
#[derive(Clone)]
pub struct SingleResponse {
    pub(super) wire: Vec<u8>,
    pub(super) id_len: usize,
    pub(super) error: Option<Error>,
}

impl SingleResponse {
    /// The response that gives `outcome` to the call with `id`.
    pub fn new(id: &Id<'_>, outcome: Result<Output, Error>) -> Self {
        let expected = outcome.as_ref().map_or(0, |output| output.as_bytes().len());
        let mut draft = Draft::new(Sink::new(expected, usize::MAX), id);
        let written = outcome.and_then(|output| draft.sink.copy(output.as_bytes()));
        draft.finish(written)
    }

    /// The id of the call, or null if it could not be read.
    pub fn id(&self) -> Id<'_> {
        let json = str::from_utf8(&self.wire[OPENING.len()..][..self.id_len]);
        json.ok().and_then(Id::from_json).unwrap_or(Id::NULL)
    }

    /// Decodes the result.
    ///
    /// # Errors
    ///
    /// The response's own error if the call failed, and an internal error if the result is no `T`.
    pub fn result<'a, T: Deserialize<'a>>(&'a self) -> Result<T, Error> {
        serde_json::from_slice(self.result_bytes()?).map_err(Error::internal)
    }

    /// The result as JSON.
    ///
    /// # Errors
    ///
    /// The response's own error, if the call failed.
    #[doc(hidden)]
    pub fn result_bytes(&self) -> Result<&[u8], Error> {
        match &self.error {
            Some(error) => Err(error.clone()),
            None => Ok(&self.wire[OPENING.len() + self.id_len + RESULT.len()..self.wire.len() - 1]),
        }
    }

    /// The error, if the call failed.
    pub fn error(&self) -> Option<&Error> {
        self.error.as_ref()
    }

    /// The wire form.
    pub fn into_bytes(self) -> Vec<u8> {
        self.wire
    }

    pub(super) fn to_value(&self) -> Value {
        let id: Value = serde_json::from_str(self.id().as_json()).unwrap_or_default();
        match self.result::<Value>() {
            Ok(result) => object(id, "result", result),
            Err(error) => object(id, "error", json!(error)),
        }
    }
}

/// A response that waits for its result to be written into it.
pub(crate) struct Draft {
    pub(crate) sink: Sink,
    after_id: usize,
}

impl Draft {
    #[inline(always)]
    pub(crate) fn new(mut sink: Sink, id: &Id<'_>) -> Self {
        Self { after_id: sink.open(id), sink }
    }

    #[inline(always)]
    pub(crate) fn finish(self, written: Result<(), Error>) -> SingleResponse {
        let Self { mut sink, after_id } = self;
        let error = sink.close(after_id, 0, written);
        SingleResponse { wire: sink.bytes, id_len: after_id - OPENING.len(), error }
    }
}

fn object(id: Value, member: &str, content: Value) -> Value {
    Value::from_iter([("jsonrpc", "2.0".into()), ("id", id), (member, content)])
}

impl fmt::Debug for SingleResponse {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "SingleResponse({})", String::from_utf8_lossy(&self.wire))
    }
}
