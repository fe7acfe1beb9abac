use bytes::Bytes;
use http::StatusCode;
use rpc_core::{Budget, Error, Lease};

use crate::held;
use crate::reply::Refusal;

/// What is set aside on the word of `Content-Length` alone.
const TRUSTED_LENGTH: usize = 256 * 1024;

/// A body so far, under the limit on its size and within the budget.
pub(super) struct Buffer<'a> {
    bytes: Vec<u8>,
    declared: usize,
    limit: usize,
    budget: &'a Budget,
    lease: Option<Lease>,
}

impl<'a> Buffer<'a> {
    /// `declared` is 0 if the length is unknown.
    pub(super) fn new(declared: usize, limit: usize, budget: &'a Budget) -> Result<Self, Refusal> {
        let buffer = Self { bytes: Vec::new(), declared, limit, budget, lease: None };
        buffer.check_size(declared)?;
        if budget.has_room_for(declared) { Ok(buffer) } else { Err(buffer.no_room()) }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.bytes.is_empty()
    }

    pub(super) fn push(&mut self, chunk: &[u8]) -> Result<(), Refusal> {
        let (len, mut capacity) = (self.bytes.len() + chunk.len(), self.bytes.capacity());
        self.check_size(len)?;
        if len > capacity {
            let most = if len <= self.declared { self.declared } else { self.limit };
            capacity = (2 * capacity).max(self.declared.min(TRUSTED_LENGTH)).clamp(len, most);
        }
        self.count(if capacity <= TRUSTED_LENGTH { len } else { capacity })?;
        self.bytes.reserve_exact(capacity - self.bytes.len());
        self.bytes.extend_from_slice(chunk);
        Ok(())
    }

    /// Takes a body that has come in one piece, with no copy.
    pub(super) fn whole(mut self, body: Bytes) -> Result<Bytes, Refusal> {
        self.check_size(body.len())?;
        self.count(body.len())?;
        Ok(match self.lease {
            Some(lease) => held::with(body, lease),
            None => body,
        })
    }

    pub(super) fn finish(self) -> Bytes {
        match self.lease {
            Some(lease) => held::with(self.bytes, lease),
            None => self.bytes.into(),
        }
    }

    /// Leaves the budget, for a moment in which nothing is awaited.
    pub(super) fn into_uncounted(self) -> Vec<u8> {
        self.bytes
    }

    fn check_size(&self, len: usize) -> Result<(), Refusal> {
        if len > self.limit {
            let error = Error::oversized_request(self.limit);
            return Err(Refusal { status: StatusCode::PAYLOAD_TOO_LARGE, error });
        }
        Ok(())
    }

    fn count(&mut self, bytes: usize) -> Result<(), Refusal> {
        let fits = bytes < Budget::GRAIN
            || self.lease.get_or_insert_with(|| self.budget.lease()).try_resize(bytes);
        if fits { Ok(()) } else { Err(self.no_room()) }
    }

    fn no_room(&self) -> Refusal {
        Refusal::unavailable(self.budget.no_room("the request"))
    }
}
