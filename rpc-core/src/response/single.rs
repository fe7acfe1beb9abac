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
        Self::within(usize::MAX, id, outcome)
    }

    pub(crate) fn within(limit: usize, id: &Id<'_>, outcome: Result<Output, Error>) -> Self {
        let expected = outcome.as_ref().map_or(0, |output| output.as_bytes().len());
        Self::write(Sink::new(expected, limit), id, |sink| sink.copy(outcome?.as_bytes()))
    }

    /// The response whose result `result` writes straight into the wire form.
    #[inline(always)]
    pub(crate) fn write(
        mut sink: Sink,
        id: &Id<'_>,
        result: impl FnOnce(&mut Sink) -> Result<(), Error>,
    ) -> Self {
        let error = sink.respond(id, 0, result);
        Self { wire: sink.bytes, id_len: id.as_json().len(), error }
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
        if let Some(error) = &self.error {
            return Err(error.clone());
        }
        let json = &self.wire[OPENING.len() + self.id_len + RESULT.len()..self.wire.len() - 1];
        serde_json::from_slice(json).map_err(Error::internal)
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

fn object(id: Value, member: &str, content: Value) -> Value {
    Value::from_iter([("jsonrpc", "2.0".into()), ("id", id), (member, content)])
}

impl fmt::Debug for SingleResponse {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "SingleResponse({})", String::from_utf8_lossy(&self.wire))
    }
}
