//! Ends a call whose time is up, or whose answer is no longer wanted.

use std::future::{pending, poll_fn};
use std::pin::{Pin, pin};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering};
use std::task::Poll;
use std::time::Duration;

use futures_util::future::{Either, poll_immediate, select};

use super::alarm;
use crate::table::Entry;
use crate::{Cancellation, Error, Id, Responder};

const NO_LIMIT: u64 = u64::MAX;

/// Stands both outside the middleware and inside it. The outer end holds the timer, so the limit
/// covers everything. The inner end gives up first, so the middleware sees why.
pub(super) struct Watch {
    limit_nanos: AtomicU64,
    verdict: OnceLock<Error>,
}

impl Watch {
    #[inline]
    pub(super) fn new(responder: &Responder, entry: Option<&Entry>) -> Self {
        Self { limit_nanos: limit_nanos(responder, entry).into(), verdict: OnceLock::new() }
    }

    /// Follows a call that middleware has sent to another method. The limit that is in force at
    /// the call's first wait is the one that counts.
    pub(super) fn apply_limit_of(&self, responder: &Responder, entry: &Entry) {
        self.limit_nanos.store(limit_nanos(responder, Some(entry)), Ordering::Relaxed);
    }

    /// The outer end. It sets no timer for a call that is ready at once.
    pub(super) async fn over<T>(
        &self,
        mut call: Pin<&mut impl Future<Output = Result<T, Error>>>,
        cancellation: Option<(&Cancellation, &Id<'_>)>,
    ) -> Result<T, Error> {
        if let Some((cancellation, id)) = cancellation {
            cancellation.check(id)?;
        }
        if let Some(outcome) = poll_immediate(call.as_mut()).await {
            return outcome;
        }
        match select(Box::pin(self.interruption(cancellation)), call).await {
            Either::Right((outcome, _)) => outcome,
            Either::Left((error, call)) => {
                let verdict = self.verdict.get_or_init(|| error);
                poll_immediate(call).await.unwrap_or_else(|| Err(verdict.clone()))
            }
        }
    }

    /// The inner end.
    pub(super) fn until_interrupted<T>(
        &self,
        mut handler: Pin<&mut impl Future<Output = Result<T, Error>>>,
    ) -> impl Future<Output = Result<T, Error>> {
        poll_fn(move |task| match self.verdict.get() {
            Some(verdict) => Poll::Ready(Err(verdict.clone())),
            None => handler.as_mut().poll(task),
        })
    }

    async fn interruption(&self, cancellation: Option<(&Cancellation, &Id<'_>)>) -> Error {
        let timed_out = pin!(async {
            let limit = match self.limit_nanos.load(Ordering::Relaxed) {
                NO_LIMIT => pending().await,
                nanos => Duration::from_nanos(nanos),
            };
            match alarm::sleep(limit).await {
                Ok(()) => {
                    Error::new(Error::TIMED_OUT, format!("Timed out: the limit is {limit:?}"))
                }
                Err(cause) => Error::internal(format_args!("no thread for time limits: {cause}")),
            }
        });
        match cancellation {
            Some((it, id)) => select(timed_out, pin!(it.wait(id))).await.factor_first().0,
            None => timed_out.await,
        }
    }
}

#[inline]
fn limit_nanos(responder: &Responder, entry: Option<&Entry>) -> u64 {
    let own = entry.and_then(|entry| entry.options.timeout);
    own.unwrap_or(responder.inner.settings.timeout).as_nanos().try_into().unwrap_or(NO_LIMIT)
}
