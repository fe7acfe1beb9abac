//! How a `$/cancelRequest` is read and answered.

use rpc_core::{Error, Id, Output, Response, SingleRequest, SingleResponse};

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
