//! Runs one call: directives, then the time limit, then middleware, then the handler.

mod alarm;
mod blocking;
mod direct;
mod handler;
mod middleware;
mod panic;
mod trace;
mod watch;

use std::pin::pin;
use std::sync::OnceLock;

pub(crate) use blocking::ThreadPool;
pub(crate) use direct::Direct;
pub(crate) use handler::Call;
pub(crate) use middleware::Layers;
pub use middleware::{Middleware, Next};
pub(crate) use panic::contain;
pub(crate) use trace::log_cause;
use tracing::Instrument;
use watch::Watch;

use crate::{Cancellation, Context, Error, Output, Responder, SingleRequest};

/// The general way to run a call, of which [`Direct`] is the short one. `witness` is given the
/// result as it is before any directive replaces it.
pub(crate) async fn answer(
    responder: &Responder,
    request: SingleRequest<'_>,
    context: &Context,
    cancellation: Option<&Cancellation>,
    witness: Option<&OnceLock<Output>>,
) -> Result<Output, Error> {
    let span = trace::span(responder, &request);
    let next = Next::outermost(responder, cancellation, witness);
    let outcome = contain(pin!(next.run(request, context).instrument(span.clone()))).await;
    outcome.map_err(|error| span.in_scope(|| trace::failure(&span, error)))
}

/// Whether the call is wanted even when its answer is not.
pub(crate) fn runs_to_its_end(responder: &Responder, request: &SingleRequest<'_>) -> bool {
    request.id().is_none() || responder.inner.layers.directive_for(request, 0).is_some()
}
