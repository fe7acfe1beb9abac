use std::time::Duration;

use futures_util::FutureExt;

use crate::bind::{Bindings, Invocation};
use crate::declare::{Descriptor, Shim};
use crate::error::{catch, contain};
use crate::response::Sink;
use crate::{Context, Error, MethodOptions, SingleRequest};

/// A method that is ready to be called, however it was declared. It needs nothing else of its
/// responder, so a thread or a subscription can take it along.
#[derive(Debug)]
pub(crate) struct Entry {
    pub(crate) descriptor: Descriptor,
    /// Starts as what the descriptor says, and overrules it.
    pub(crate) options: MethodOptions,
    pub(super) bindings: Bindings,
    /// Its own time limit, or else the responder's.
    pub(crate) timeout: Duration,
    pub(crate) max_response_size: usize,
}

impl Entry {
    #[inline(always)]
    pub(crate) fn check_scope(&self, context: &Context) -> Result<(), Error> {
        self.options.scope.as_ref().map_or(Ok(()), |scope| context.require_scope(scope))
    }

    /// A buffer for one result, on the guess that it is about as long as the params.
    #[inline]
    pub(crate) fn sink_for(&self, request: &SingleRequest<'_>) -> Sink {
        Sink::on_demand(request.params().json.len(), self.max_response_size)
    }

    /// Runs a sync shim.
    #[inline(always)]
    pub(crate) fn run_sync(
        &self,
        request: &SingleRequest<'_>,
        context: &Context,
        sink: &mut Sink,
    ) -> Result<(), Error> {
        let invocation = Invocation::new(&self.bindings, request, context);
        match self.descriptor.shim {
            Shim::Sync(shim) => catch(|| shim(&invocation, sink)),
            Shim::Async(_) => Err(Error::internal("an async handler cannot run without a future")),
        }
    }

    /// Runs a shim of either kind.
    #[inline]
    pub(crate) fn run<'a>(
        &'a self,
        request: &'a SingleRequest<'a>,
        context: &'a Context,
        sink: &'a mut Sink,
    ) -> impl Future<Output = Result<(), Error>> {
        self.invoke(Invocation::new(&self.bindings, request, context), sink)
    }

    /// Binds the params, and stops where the user's code would start.
    pub(crate) fn rehearse(
        &self,
        request: &SingleRequest<'_>,
        context: &Context,
    ) -> Result<(), Error> {
        let invocation = Invocation::new(&self.bindings, request, context).into_rehearsal();
        match self.invoke(invocation, &mut Sink::new(0, 0)).now_or_never() {
            Some(Err(error)) if !error.is_rehearsed() => Err(error),
            _ => Ok(()),
        }
    }

    async fn invoke(&self, invocation: Invocation<'_>, sink: &mut Sink) -> Result<(), Error> {
        match self.descriptor.shim {
            Shim::Async(shim) => contain(shim(&invocation, sink).as_mut()).await,
            Shim::Sync(shim) => catch(|| shim(&invocation, sink)),
        }
    }
}
