//! Runs one call: directives, then the time limit, then middleware, then the handler.

mod blocking;
mod handler;
mod middleware;
mod panic;
mod trace;
mod watch;

use std::pin::pin;
use std::sync::OnceLock;

pub(crate) use blocking::ThreadPool;
pub(crate) use handler::Call;
pub(crate) use middleware::Layers;
pub use middleware::{Middleware, Next};
pub(crate) use panic::contain;
pub(crate) use trace::log_cause;
use tracing::Instrument;
use watch::Watch;

use crate::declare::{Mode, Shim};
use crate::response::Sink;
use crate::table::Entry;
use crate::{Cancellation, Context, Error, Output, Responder, SingleRequest};

/// The general way to run a call. `witness` is given the result as it is before any directive
/// replaces it.
pub(crate) async fn answer(
    responder: &Responder,
    request: SingleRequest<'_>,
    context: &Context,
    cancellation: Option<&Cancellation>,
    witness: Option<&OnceLock<Output>>,
) -> Result<Output, Error> {
    let span = trace::span(responder, &request);
    let watch = Watch::new(cancellation, witness);
    let next = Next::outermost(responder, &watch);
    let outcome = contain(pin!(next.run(request, context).instrument(span.clone()))).await;
    outcome.map_err(|error| span.in_scope(|| trace::failure(&span, error)))
}

/// Whether the call is wanted even when its answer is not.
pub(crate) fn runs_to_its_end(responder: &Responder, request: &SingleRequest<'_>) -> bool {
    request.id().is_none() || responder.inner.layers.directive_for(request, 0).is_some()
}

/// A call to a sync handler with nothing around it, which needs no future, box or timer.
pub(crate) struct Immediate<'a> {
    responder: &'a Responder,
    request: &'a SingleRequest<'a>,
    entry: &'a Entry,
}

/// The short way to run a call, where it gives the same outcome as [`answer`].
#[inline(always)]
pub(crate) fn immediate<'a>(
    responder: &'a Responder,
    request: &'a SingleRequest<'a>,
    cancellation: Option<&Cancellation>,
) -> Option<Immediate<'a>> {
    let cancelled = cancellation.zip(request.id()).is_some_and(|(it, id)| it.check(id).is_err());
    if cancelled || request.may_have_directive() || responder.inner.layers.wraps_every_call() {
        return None;
    }
    let entry = responder.inner.table.find(request.method())?;
    let descriptor = &entry.descriptor;
    let is_immediate = matches!((descriptor.shim, descriptor.mode), (Shim::Sync(_), Mode::Plain));
    is_immediate.then_some(Immediate { responder, request, entry })
}

impl Immediate<'_> {
    #[inline(always)]
    pub(crate) fn run(self, context: &Context, sink: &mut Sink) -> Result<(), Error> {
        let Self { responder, request, entry } = self;
        let span = trace::span(responder, request);
        let _entered = span.enter();
        handler::check_scope(entry, context)
            .and_then(|()| Call::new(responder, entry, request, context).run_sync(sink))
            .map_err(|error| trace::failure(&span, error))
    }
}
