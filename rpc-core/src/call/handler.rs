//! The innermost step: finds the method, checks the caller, and runs the shim.

use std::borrow::Cow;
use std::fmt;
use std::pin::pin;
use std::sync::Arc;

use futures_util::FutureExt;

use super::{Watch, blocking, contain, panic};
use crate::bind::Scratch;
use crate::declare::{Mode, Shim};
use crate::error::excerpt;
use crate::request::DIRECTIVE_PREFIX;
use crate::response::Sink;
use crate::table::Entry;
use crate::{Context, Error, Output, Params, Responder, SingleRequest, subscription};

/// All that a shim can reach.
pub struct Call<'a> {
    pub(crate) responder: &'a Responder,
    pub(crate) entry: &'a Entry,
    pub(crate) request: &'a SingleRequest<'a>,
    context: Cow<'a, Context>,
    scratch: Scratch,
    is_rehearsal: bool,
}

impl<'a> Call<'a> {
    #[inline(always)]
    pub(crate) fn new(
        responder: &'a Responder,
        entry: &'a Entry,
        request: &'a SingleRequest<'a>,
        context: &'a Context,
    ) -> Self {
        let context = match entry.descriptor.takes_context {
            true => Cow::Owned(context.for_handler(request)),
            false => Cow::Borrowed(context),
        };
        Self {
            responder,
            entry,
            request,
            context,
            scratch: Scratch::default(),
            is_rehearsal: false,
        }
    }

    /// The value at `index` among the method's receiver and states.
    #[inline]
    pub fn state<T: 'static>(&self, index: usize) -> &T {
        self.entry.states[index].downcast_ref().expect("states are looked up by their type")
    }

    #[inline]
    pub fn context(&self) -> &Context {
        &self.context
    }

    #[inline]
    pub(crate) fn params(&self) -> Params<'a> {
        self.request.params()
    }

    pub(crate) fn scratch(&self) -> &Scratch {
        &self.scratch
    }

    /// A shim calls this when the params are bound and the user's code is about to run.
    #[inline]
    pub(crate) fn proceed(&self) -> Result<(), Error> {
        if self.is_rehearsal { Err(Error::rehearsed()) } else { Ok(()) }
    }

    /// Runs a sync shim.
    #[inline(always)]
    pub(super) fn run_sync(&self, sink: &mut Sink) -> Result<(), Error> {
        match self.entry.descriptor.shim {
            Shim::Sync(shim) => panic::catch(|| shim(self, sink)),
            Shim::Async(_) => Err(Error::internal("an async handler cannot run without a future")),
        }
    }

    /// Runs a shim of either kind.
    pub(crate) async fn run(&self, sink: &mut Sink) -> Result<(), Error> {
        match self.entry.descriptor.shim {
            Shim::Async(shim) => contain(shim(self, sink).as_mut()).await,
            Shim::Sync(_) => self.run_sync(sink),
        }
    }
}

impl fmt::Debug for Call<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Call").field("request", self.request).finish_non_exhaustive()
    }
}

pub(super) async fn run(
    responder: &Responder,
    request: SingleRequest<'_>,
    context: &Context,
    watch: &Watch,
) -> Result<Output, Error> {
    let entry = admit(responder, &request, context)?;
    watch.apply_limit_of(responder, entry);
    let running = pin!(async {
        match entry.descriptor.mode {
            Mode::Plain => {
                let call = Call::new(responder, entry, &request, context);
                let mut sink = Sink::for_result_of(&request, responder);
                call.run(&mut sink).await?;
                Output::from_sink(sink)
            }
            Mode::Blocking => Box::pin(blocking::run(responder, entry, &request, context)).await,
            Mode::Subscription { notify, .. } => {
                Box::pin(subscription::open(responder, entry, &request, context, notify)).await
            }
        }
    });
    watch.until_interrupted(running).await
}

/// Does all that [`run`] does up to the point where the user's code would start.
pub(super) fn rehearse(
    responder: &Responder,
    request: &SingleRequest<'_>,
    context: &Context,
) -> Result<(), Error> {
    let entry = admit(responder, request, context)?;
    if matches!(entry.descriptor.mode, Mode::Subscription { .. }) {
        return Err(subscription::needs_a_connection(request.method()));
    }
    let call = Call { is_rehearsal: true, ..Call::new(responder, entry, request, context) };
    match call.run(&mut Sink::new(0, 0)).now_or_never() {
        Some(Err(error)) if !error.is_rehearsed() => Err(error),
        _ => Ok(()),
    }
}

fn admit<'r>(
    responder: &'r Responder,
    request: &SingleRequest<'_>,
    context: &Context,
) -> Result<&'r Arc<Entry>, Error> {
    let Some(entry) = responder.inner.table.find(request.method()) else {
        let message = format!("Method not found: {}", excerpt(request.method()));
        return Err(Error::new(Error::METHOD_NOT_FOUND, message));
    };
    check_scope(entry, context)?;
    match request.directives().next() {
        None => Ok(entry),
        Some(name) => Err(Error::invalid_param(
            name,
            format_args!("this `{DIRECTIVE_PREFIX}` param is not turned on here"),
        )),
    }
}

#[inline(always)]
pub(super) fn check_scope(entry: &Entry, context: &Context) -> Result<(), Error> {
    entry.options.scope.as_ref().map_or(Ok(()), |scope| context.require_scope(scope))
}
