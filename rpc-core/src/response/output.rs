use std::fmt;

use serde::{Deserialize, Serialize};

use super::Sink;
use crate::Error;

/// A call's result, already serialized, as it passes through [`Middleware`](crate::Middleware).
#[derive(Clone)]
pub struct Output(Vec<u8>);

impl Output {
    /// Serializes a result.
    ///
    /// # Errors
    ///
    /// An internal error, if `result` cannot be serialized.
    pub fn new(result: impl Serialize) -> Result<Self, Error> {
        let mut sink = Sink::new(0, usize::MAX);
        sink.write(&result)?;
        Self::from_sink(sink)
    }

    /// Takes the caller's word that `json` is one JSON value.
    #[doc(hidden)]
    #[inline]
    pub fn from_json(json: Vec<u8>) -> Self {
        Self(json)
    }

    #[inline]
    pub(crate) fn from_sink(sink: Sink) -> Result<Self, Error> {
        sink.ensure_room(0)?;
        Ok(Self(sink.bytes))
    }

    /// Decodes the result.
    ///
    /// # Errors
    ///
    /// An internal error, if it is no `T`.
    pub fn parse<'a, T: Deserialize<'a>>(&'a self) -> Result<T, Error> {
        serde_json::from_slice(&self.0).map_err(Error::internal)
    }

    /// The result as JSON.
    #[inline]
    pub fn as_bytes(&self) -> &[u8] {
        &self.0
    }
}

impl fmt::Debug for Output {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Output({})", String::from_utf8_lossy(&self.0))
    }
}
