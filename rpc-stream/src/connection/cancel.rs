//! `$/cancelRequest`, and the way from an id to the call that has it.

use std::collections::HashSet;

use rpc_core::{Cancellation, Error, Id, Output, Request, Response, SingleRequest, SingleResponse};

pub(super) const METHOD: &str = "$/cancelRequest";

/// The id that a `$/cancelRequest` names.
pub(super) fn target(request: &SingleRequest<'_>) -> Result<Id<'static>, Error> {
    let params = request.params();
    let id: Option<Id<'_>> = if params.is_named() { params.get("id")? } else { params.at(0)? };
    id.ok_or_else(|| Error::invalid_param("id", "expected the id of the call to cancel"))
}

/// The answer to a `$/cancelRequest`, for a client that sends it as a call.
pub(super) fn receipt(request: &SingleRequest<'_>, outcome: Result<(), Error>) -> Response {
    request.id().map_or(Response::Empty, |id| {
        Response::Single(SingleResponse::new(id, outcome.and_then(Output::new)))
    })
}

/// The means to cancel the calls of one message.
///
/// Each message has a signal of its own, since a signal remembers ids and clients reuse them.
pub(super) struct Ticket {
    pub(super) signal: Cancellation,
    ids: HashSet<Id<'static>>,
}

impl Ticket {
    pub(super) fn new(request: &Request<'_>, signal: Cancellation) -> Self {
        let ids = match request {
            Request::Single(request) => request.id().into_iter().map(owned).collect(),
            Request::Batch(batch) => {
                batch.requests().flatten().filter_map(SingleRequest::id).map(owned).collect()
            }
        };
        Self { signal, ids }
    }

    /// Whether the message holds a call, as opposed to notifications alone.
    pub(super) fn has_calls(&self) -> bool {
        !self.ids.is_empty()
    }

    /// Cancels the call with `id`, and gives whether the message has one.
    pub(super) fn cancel(&self, id: &Id<'static>) -> bool {
        let has_it = self.ids.contains(id);
        if has_it {
            self.signal.cancel_call(id.clone());
        }
        has_it
    }
}

fn owned(id: &Id<'_>) -> Id<'static> {
    id.clone().into_owned()
}
