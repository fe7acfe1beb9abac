//! Ends a call whose time is up, or whose answer is no longer wanted.

use std::future::{pending, poll_fn};
use std::pin::{Pin, pin};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};
use std::task::Poll;
use std::time::Duration;

use futures_timer::Delay;
use futures_util::future::{Either, poll_immediate, select};

use crate::table::Entry;
use crate::{Cancellation, Error, Id, Output, Responder};

const NO_LIMIT: u64 = u64::MAX;

type Outcome = Result<Output, Error>;

/// Stands both outside the middleware and inside it. The outer end holds the timer, so the limit
/// covers everything. The inner end gives up first, so the middleware sees why.
pub(super) struct Watch<'a> {
    cancellation: Option<&'a Cancellation>,
    witness: Option<&'a OnceLock<Output>>,
    limit_nanos: AtomicU64,
    verdict: OnceLock<Error>,
}

impl<'a> Watch<'a> {
    pub(super) fn new(
        cancellation: Option<&'a Cancellation>,
        witness: Option<&'a OnceLock<Output>>,
    ) -> Self {
        Self { cancellation, witness, limit_nanos: NO_LIMIT.into(), verdict: OnceLock::new() }
    }

    /// A watch for one more run of the same call.
    pub(super) fn renewed(&self) -> Self {
        Self::new(self.cancellation, self.witness)
    }

    /// The limit that is in force at the call's first wait is the one that counts.
    pub(super) fn apply_limit_of(&self, responder: &Responder, entry: Option<&Arc<Entry>>) {
        let own = entry.and_then(|entry| entry.options.timeout);
        let nanos = own.unwrap_or(responder.inner.settings.timeout).as_nanos();
        self.limit_nanos.store(nanos.try_into().unwrap_or(NO_LIMIT), Ordering::Relaxed);
    }

    /// The outer end. It sets no timer for a call that is ready at once.
    pub(super) async fn over(
        &self,
        mut call: Pin<&mut impl Future<Output = Outcome>>,
        id: Option<&Id<'_>>,
    ) -> Outcome {
        let cancellation = self.cancellation.zip(id);
        if let Some((cancellation, id)) = cancellation {
            cancellation.check(id)?;
        }
        let output = match poll_immediate(call.as_mut()).await {
            Some(outcome) => outcome,
            None => match select(Box::pin(self.interruption(cancellation)), call).await {
                Either::Right((outcome, _)) => outcome,
                Either::Left((error, call)) => {
                    let verdict = self.verdict.get_or_init(|| error);
                    poll_immediate(call).await.unwrap_or_else(|| Err(verdict.clone()))
                }
            },
        }?;
        if let Some(witness) = self.witness {
            witness.get_or_init(|| output.clone());
        }
        Ok(output)
    }

    /// The inner end.
    pub(super) fn until_interrupted(
        &self,
        mut handler: Pin<&mut impl Future<Output = Outcome>>,
    ) -> impl Future<Output = Outcome> {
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
            Delay::new(limit).await;
            Error::new(Error::TIMED_OUT, format!("Timed out: the limit is {limit:?}"))
        });
        match cancellation {
            Some((it, id)) => select(timed_out, pin!(it.wait(id))).await.factor_first().0,
            None => timed_out.await,
        }
    }
}
