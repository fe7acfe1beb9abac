//! The short way, for a call with nothing around its handler. It skips the chain of middleware and
//! writes the result straight into the response. A sync handler needs not even a future.

use std::pin::pin;

use tracing::Instrument;

use super::{Call, Watch, contain, handler, trace};
use crate::declare::{Mode, Shim};
use crate::response::Sink;
use crate::table::Entry;
use crate::{Cancellation, Context, Error, Responder, SingleRequest};

#[derive(Clone, Copy)]
pub(crate) struct Direct<'a> {
    responder: &'a Responder,
    request: &'a SingleRequest<'a>,
    entry: &'a Entry,
}

impl<'a> Direct<'a> {
    /// `None` unless the short way gives the same outcome as the general one.
    #[inline(always)]
    pub(crate) fn to(
        responder: &'a Responder,
        request: &'a SingleRequest<'a>,
        cancellation: Option<&Cancellation>,
    ) -> Option<Self> {
        let cancelled =
            cancellation.zip(request.id()).is_some_and(|(it, id)| it.check(id).is_err());
        if cancelled || request.may_have_directive() || responder.inner.layers.wraps_every_call() {
            return None;
        }
        let entry = responder.inner.table.find(request.method())?;
        matches!(entry.descriptor.mode, Mode::Plain).then_some(Self { responder, request, entry })
    }

    #[inline(always)]
    pub(crate) fn is_sync(self) -> bool {
        matches!(self.entry.descriptor.shim, Shim::Sync(_))
    }

    /// Runs a handler that [is sync](Self::is_sync).
    #[inline(always)]
    pub(crate) fn run_sync(self, context: &Context, sink: &mut Sink) -> Result<(), Error> {
        let Self { responder, request, entry } = self;
        let span = trace::span(responder, request);
        let _entered = span.enter();
        handler::check_scope(entry, context)
            .and_then(|()| Call::new(responder, entry, request, context).run_sync(sink))
            .map_err(|error| trace::failure(&span, error))
    }

    /// Runs a handler of either kind.
    pub(crate) async fn run(
        self,
        context: &Context,
        cancellation: Option<&Cancellation>,
        sink: &mut Sink,
    ) -> Result<(), Error> {
        let Self { responder, request, entry } = self;
        let span = trace::span(responder, request);
        let running = async {
            handler::check_scope(entry, context)?;
            let call = Call::new(responder, entry, request, context);
            let watch = Watch::new(responder, Some(entry));
            watch.over(pin!(call.run(sink)), cancellation.zip(request.id())).await
        };
        let outcome = contain(pin!(running.instrument(span.clone()))).await;
        outcome.map_err(|error| span.in_scope(|| trace::failure(&span, error)))
    }
}
