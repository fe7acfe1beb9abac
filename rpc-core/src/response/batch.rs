use std::fmt;
use std::ops::Range;

use super::{Response, SingleResponse, Sink};
use crate::{BatchRequest, Error, Id};

/// The answers to a batch's calls, in the order of the requests.
#[derive(Clone)]
pub struct BatchResponse {
    pub(super) wire: Vec<u8>,
    places: Vec<Place>,
}

/// Where one entry's response lies in the buffer.
#[derive(Clone)]
struct Place {
    index: usize,
    span: Range<usize>,
    id_len: usize,
    error: Option<Error>,
}

impl BatchResponse {
    /// A copy of each response. Notifications have none.
    pub fn responses(&self) -> impl ExactSizeIterator<Item = SingleResponse> {
        self.places.iter().map(|place| SingleResponse {
            wire: self.wire[place.span.clone()].to_vec(),
            id_len: place.id_len,
            error: place.error.clone(),
        })
    }

    pub(super) fn map(self, change: impl Fn(SingleResponse) -> SingleResponse) -> Self {
        let (mut wire, mut places) = (vec![b'['], Vec::with_capacity(self.places.len()));
        for (index, response) in self.responses().map(change).enumerate() {
            let span = wire.len()..wire.len() + response.wire.len();
            wire.extend_from_slice(&response.wire);
            wire.push(if index + 1 < self.places.len() { b',' } else { b']' });
            places.push(Place { index, span, id_len: response.id_len, error: response.error });
        }
        Self { wire, places }
    }
}

impl fmt::Debug for BatchResponse {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "BatchResponse({})", String::from_utf8_lossy(&self.wire))
    }
}

/// Collects a batch's responses as they become ready, in one buffer under one limit.
pub(crate) struct Replies {
    sink: Sink,
    places: Vec<Place>,
    oversized: usize,
}

impl Replies {
    pub(crate) fn new(batch: &BatchRequest<'_>, limit: usize) -> Self {
        let mut sink = Sink::new(batch.size, limit);
        sink.bytes.push(b'[');
        Self { sink, places: Vec::with_capacity(batch.entries.len()), oversized: 0 }
    }

    /// Answers the entry at `index` with what `result` writes. Without an id that is thrown away.
    /// Gives the code of the error, if it comes to one.
    #[inline(always)]
    pub(crate) fn write(
        &mut self,
        index: usize,
        id: Option<&Id<'_>>,
        result: impl FnOnce(&mut Sink) -> Result<(), Error>,
    ) -> Option<i32> {
        let start = self.sink.bytes.len();
        let after_id = self.sink.open(id.unwrap_or(&Id::NULL));
        let written = result(&mut self.sink);
        let error = self.sink.close(after_id, 1, written);
        let code = error.as_ref().map(Error::code);
        let Some(id) = id else {
            self.sink.bytes.truncate(start);
            return code;
        };
        self.oversized += usize::from(error.as_ref().is_some_and(Error::is_oversized_response));
        let span = start..self.sink.bytes.len();
        self.places.push(Place { index, span, id_len: id.as_json().len(), error });
        self.sink.bytes.push(b',');
        code
    }

    pub(crate) fn fail(&mut self, index: usize, id: Option<&Id<'_>>, error: Error) {
        self.write(index, id, |_| Err(error));
    }

    /// How many results have been turned away for their size.
    pub(crate) fn oversized(&self) -> usize {
        self.oversized
    }

    pub(crate) fn finish(self) -> Response {
        let Self { sink: Sink { bytes: mut wire, .. }, mut places, .. } = self;
        if places.is_empty() {
            return Response::Empty;
        }
        if !places.is_sorted_by_key(|place| place.index) {
            places.sort_unstable_by_key(|place| place.index);
            let mut ordered = Vec::with_capacity(wire.len());
            ordered.push(b'[');
            for Place { span, .. } in &mut places {
                let start = ordered.len();
                ordered.extend_from_slice(&wire[span.start..=span.end]);
                *span = start..start + span.len();
            }
            wire = ordered;
        }
        wire.pop();
        wire.push(b']');
        Response::Batch(BatchResponse { wire, places })
    }
}
