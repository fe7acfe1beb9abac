//! The short way, for a call with nothing around its handler. It skips the chain of middleware and
//! writes the result straight into the response. A sync handler needs not even a future.

use std::pin::pin;

use super::{Dispatcher, Watch, trace};
use crate::declare::{Mode, Shim};
use crate::response::Sink;
use crate::table::Entry;
use crate::{Cancellation, Context, Error, SingleRequest};

#[derive(Clone, Copy)]
pub(crate) struct Direct<'a> {
    dispatcher: &'a Dispatcher,
    request: &'a SingleRequest<'a>,
    entry: &'a Entry,
}

impl<'a> Direct<'a> {
    /// `None` unless the short way gives the same outcome as the general one.
    #[inline(always)]
    pub(crate) fn to(
        dispatcher: &'a Dispatcher,
        request: &'a SingleRequest<'a>,
        cancellation: Option<&Cancellation>,
    ) -> Option<Self> {
        let cancelled =
            cancellation.zip(request.id()).is_some_and(|(it, id)| it.check(id).is_err());
        if cancelled || request.may_have_directive() || dispatcher.layers.wraps_every_call() {
            return None;
        }
        let entry = dispatcher.table.find(request.method())?;
        matches!(entry.descriptor.mode, Mode::Plain).then_some(Self { dispatcher, request, entry })
    }

    #[inline(always)]
    pub(crate) fn is_sync(self) -> bool {
        matches!(self.entry.descriptor.shim, Shim::Sync(_))
    }

    /// A buffer for the result alone.
    pub(crate) fn sink(self) -> Sink {
        self.entry.sink_for(self.request)
    }

    /// Runs a handler that [is sync](Self::is_sync).
    #[inline(always)]
    pub(crate) fn run_sync(self, context: &Context, sink: &mut Sink) -> Result<(), Error> {
        let Self { dispatcher, request, entry } = self;
        let span = dispatcher.spans.open(&dispatcher.table, request, context);
        let _entered = span.enter();
        (entry.check_scope(context))
            .and_then(|()| entry.run_sync(request, context, sink))
            .map_err(|error| trace::failure(&span, error))
    }

    /// Runs a handler of either kind.
    pub(crate) async fn run(
        self,
        context: &Context,
        cancellation: Option<&Cancellation>,
        sink: &mut Sink,
    ) -> Result<(), Error> {
        let Self { dispatcher, request, entry } = self;
        let span = dispatcher.spans.open(&dispatcher.table, request, context);
        let call = pin!(Some(async move {
            entry.check_scope(context)?;
            let (watch, handler) =
                (Watch::new(entry.timeout), pin!(entry.run(request, context, sink)));
            watch.over(watch.until_interrupted(handler), cancellation.zip(request.id())).await
        }));
        trace::within(&span, call).await
    }
}
