//! Runs one call: its span, directives, the time limit, middleware, and then the handler.

mod alarm;
mod blocking;
mod direct;
mod handler;
mod middleware;
mod pool;
#[cfg(feature = "tokio")]
mod runtime;
mod trace;
mod watch;

use std::pin::pin;
use std::sync::OnceLock;
use std::time::Duration;

pub(crate) use direct::Direct;
use futures_util::future::Either;
pub(crate) use middleware::Layers;
pub use middleware::{Middleware, Next};
pub(crate) use pool::ThreadPool;
pub use trace::Spans;
use watch::Watch;
pub(crate) use watch::try_at_once;
pub use watch::within;

use crate::error::contain;
use crate::table::Table;
use crate::telemetry::{CallMeter, Meter};
use crate::{Cancellation, Context, Error, Output, SingleRequest};

/// All that it takes to run a call.
pub(crate) struct Dispatcher {
    pub(crate) table: Table,
    pub(crate) layers: Layers,
    pub(crate) threads: ThreadPool,
    /// The time limit of a call whose method is unknown, which middleware may yet answer.
    pub(crate) timeout: Duration,
    pub(crate) spans: Spans,
    pub(crate) meter: Meter,
    pub(crate) calls: CallMeter,
}

impl Dispatcher {
    /// The general way to run a call, of which [`Direct`] is the short one. `witness` is given the
    /// result as it is before any directive replaces it.
    pub(crate) async fn answer(
        &self,
        request: SingleRequest<'_>,
        context: &Context,
        cancellation: Option<&Cancellation>,
        witness: Option<&OnceLock<Output>>,
    ) -> Result<Output, Error> {
        let span = self.spans.open(&self.table, &request, context);
        let call = pin!(Some(if request.may_have_directive() {
            // Boxed, which keeps this future small for the calls that have none.
            let next = Next::outermost(self, cancellation, witness);
            Either::Left(Box::pin(next.run(request, context)))
        } else {
            Either::Right(self.watched(request, context, cancellation, witness))
        }));
        trace::within(&span, call).await
    }

    /// The way on from the directives: middleware and handler, under the time limit.
    async fn watched(
        &self,
        request: SingleRequest<'_>,
        context: &Context,
        cancellation: Option<&Cancellation>,
        witness: Option<&OnceLock<Output>>,
    ) -> Result<Output, Error> {
        let watch =
            Watch::new(self.table.find(request.method()).map_or(self.timeout, |it| it.timeout));
        let id = request.id().cloned();
        let mut inner = Next::first_ordinary(self, &watch, request, context);
        let outcome = watch.over(contain(inner.as_mut()), cancellation.zip(id.as_ref())).await;
        if let (Some(witness), Ok(output)) = (witness, &outcome) {
            witness.get_or_init(|| output.clone());
        }
        outcome.map_err(Error::log_cause)
    }

    /// Whether the call is wanted even when its answer is not.
    #[inline]
    pub(crate) fn runs_to_its_end(&self, request: &SingleRequest<'_>) -> bool {
        request.id().is_none()
            || request.may_have_directive() && self.layers.directive_for(request, 0).is_some()
    }
}
