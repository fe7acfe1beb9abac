//! The buffer that results and responses are written into.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use serde::Serialize;

use crate::json::{self, Buffer};
use crate::{Error, Id};

pub(super) const OPENING: &[u8] = br#"{"jsonrpc":"2.0","id":"#;
pub(super) const RESULT: &[u8] = br#","result":"#;
const ERROR: &[u8] = br#","error":"#;

/// An error this short is sent even past the limit: there is nothing shorter to say instead.
const SHORT_ERROR: usize = 1024;

/// A buffer that stops a result as soon as it passes the response limit.
#[derive(Debug)]
pub struct Sink {
    pub(crate) bytes: Vec<u8>,
    /// How much to allocate at first.
    first_capacity: usize,
    limit: usize,
    /// The allowance that this shares with other threads, and how much of it has been taken.
    share: Option<(Allowance, usize)>,
    /// Whether the result that is being written has passed the limit.
    overflowed: bool,
}

/// How many bytes of results the threads of one batch have written between them.
#[derive(Clone, Debug, Default)]
pub(crate) struct Allowance(Arc<AtomicUsize>);

impl Sink {
    /// `expected` is a guess at the final length, to spare the buffer from growing.
    #[inline]
    pub(crate) fn new(expected: usize, limit: usize) -> Self {
        let sink = Self::on_demand(expected, limit);
        Self { bytes: Vec::with_capacity(sink.first_capacity), ..sink }
    }

    /// A buffer that takes no memory until it is written to, for a call that may wait first.
    #[inline]
    pub(crate) fn on_demand(expected: usize, limit: usize) -> Self {
        let first_capacity = expected + 128;
        Self { bytes: Vec::new(), first_capacity, limit, share: None, overflowed: false }
    }

    /// Counts what this buffer grows by against `allowance`, under the same limit.
    pub(crate) fn share(&mut self, allowance: Allowance) {
        self.share = Some((allowance, 0));
    }

    /// Frees the share of a result that will not be sent.
    pub(crate) fn give_back(self) {
        drop(self.bytes);
        if let Some((Allowance(written), taken)) = self.share {
            written.fetch_sub(taken, Ordering::Relaxed);
        }
    }

    /// Appends a result. After an error the caller must discard what was written.
    #[inline]
    pub fn write<T: Serialize + ?Sized>(&mut self, result: &T) -> Result<(), Error> {
        json::write(self, result).map_err(|cause| self.failure(cause))
    }

    #[cold]
    fn failure(&mut self, cause: serde_json::Error) -> Error {
        if std::mem::take(&mut self.overflowed) {
            return Error::oversized_response(self.limit);
        }
        Error::internal(format_args!("the result cannot be serialized: {cause}"))
    }

    /// Appends a result that is already JSON.
    pub(crate) fn copy(&mut self, json: &[u8]) -> Result<(), Error> {
        self.ensure_room(json.len())?;
        self.bytes.extend_from_slice(json);
        Ok(())
    }

    /// Fails unless `more` bytes still fit.
    #[inline]
    pub(crate) fn ensure_room(&self, more: usize) -> Result<(), Error> {
        if self.bytes.len() + more > self.limit {
            return Err(Error::oversized_response(self.limit));
        }
        Ok(())
    }

    /// Appends a response up to its result. Gives the offset past its id, for [`Self::close`].
    #[inline(always)]
    pub(super) fn open(&mut self, id: &Id<'_>) -> usize {
        self.bytes.extend_from_slice(OPENING);
        self.bytes.extend_from_slice(id.as_json().as_bytes());
        self.bytes.extend_from_slice(RESULT);
        self.bytes.len() - RESULT.len()
    }

    /// Ends a response whose result is `written`, or else replaces that with the error, which it
    /// returns. A result must leave room for `reserve` bytes after the response.
    #[inline(always)]
    pub(super) fn close(
        &mut self,
        after_id: usize,
        reserve: usize,
        written: Result<(), Error>,
    ) -> Option<Error> {
        let written = written.and_then(|()| self.ensure_room(1 + reserve));
        let error = written.err().map(|error| self.write_error(after_id, error));
        self.bytes.push(b'}');
        error
    }

    /// Writes the `error` member at `at`, over whatever is there. Gives the error that was sent.
    #[cold]
    pub(crate) fn write_error(&mut self, at: usize, error: Error) -> Error {
        self.bytes.truncate(at);
        let json = serde_json::to_vec(&error).expect("an error holds only text and a `Value`");
        if json.len() > SHORT_ERROR
            && let Err(oversized) = self.ensure_room(ERROR.len() + json.len() + 2)
        {
            return self.write_error(at, oversized);
        }
        self.bytes.extend_from_slice(ERROR);
        self.bytes.extend_from_slice(&json);
        error
    }

    #[cold]
    fn grow(&mut self, more: usize) -> io::Result<()> {
        let mut needed = self.bytes.len() + more;
        if let Some((Allowance(written), taken)) = &mut self.share {
            let extra = needed.saturating_sub(*taken);
            *taken += extra;
            needed = written.fetch_add(extra, Ordering::Relaxed) + extra;
        }
        if needed > self.limit {
            self.overflowed = true;
            return Err(io::ErrorKind::QuotaExceeded.into());
        }
        self.bytes.reserve(more.max(self.first_capacity.saturating_sub(self.bytes.len())));
        Ok(())
    }
}

/// Looks at the limit only when the buffer must grow, which keeps the check off the hot path.
/// Whoever finishes the buffer checks its exact length.
impl Buffer for Sink {
    #[inline(always)]
    fn room_for(&mut self, more: usize) -> io::Result<&mut Vec<u8>> {
        if more > self.bytes.capacity() - self.bytes.len() {
            self.grow(more)?;
        }
        Ok(&mut self.bytes)
    }
}

impl io::Write for Sink {
    #[inline]
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.write_all(bytes).map(|()| bytes.len())
    }

    #[inline(always)]
    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.room_for(bytes.len())?.extend_from_slice(bytes);
        Ok(())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
