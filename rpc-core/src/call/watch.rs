//! Ends a call whose time is up, or whose answer is no longer wanted.

use std::future::{pending, poll_fn};
use std::pin::{Pin, pin};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering};
use std::task::{self, Poll, Waker, ready};
use std::time::{Duration, Instant};

use futures_util::FutureExt;
use futures_util::future::{BoxFuture, Either, select};

use super::alarm;
use crate::{Cancellation, Error, Id};

const NO_LIMIT: u64 = u64::MAX;

/// The waker of a poll that is sure to be followed by another.
static PROVISIONAL: &Waker = Waker::noop();

/// Polls a call for the first time. If it is not over, the caller must poll it again unasked.
///
/// No timer is set for this poll, since it would have to be set again for the next one's waker.
pub(crate) fn try_at_once<T>(call: Pin<&mut impl Future<Output = T>>) -> Option<T> {
    match call.poll(&mut task::Context::from_waker(PROVISIONAL)) {
        Poll::Ready(outcome) => Some(outcome),
        Poll::Pending => None,
    }
}

/// Stands both outside the middleware and inside it. The outer end holds the timer, so the limit
/// covers everything. The inner end gives up first, so the middleware sees why.
pub(super) struct Watch {
    limit_nanos: AtomicU64,
    verdict: OnceLock<Error>,
}

impl Watch {
    #[inline]
    pub(super) fn new(limit: Duration) -> Self {
        Self { limit_nanos: nanos(limit).into(), verdict: OnceLock::new() }
    }

    /// Follows a call that middleware has sent to another method. The limit that is in force at
    /// the call's first wait is the one that counts.
    #[inline]
    pub(super) fn set_limit(&self, limit: Duration) {
        self.limit_nanos.store(nanos(limit), Ordering::Relaxed);
    }

    /// The outer end. It sets no timer for a call that is ready at once.
    pub(super) fn over<'a, T>(
        &'a self,
        mut call: impl Future<Output = Result<T, Error>> + Unpin,
        cancellation: Option<(&'a Cancellation, &'a Id<'a>)>,
    ) -> impl Future<Output = Result<T, Error>> {
        let mut first_wait = None;
        let mut armed: Option<BoxFuture<'a, Error>> = None;
        poll_fn(move |task| {
            let is_first = first_wait.is_none();
            let interrupted = match (&mut armed, cancellation) {
                (Some(armed), _) => armed.poll_unpin(task),
                (None, Some((it, id))) => it.check(id).err().map_or(Poll::Pending, Poll::Ready),
                (None, None) => Poll::Pending,
            };
            let error = match interrupted {
                Poll::Ready(error) if is_first => return Poll::Ready(Err(error)),
                Poll::Ready(error) => error,
                Poll::Pending => {
                    let polled = call.poll_unpin(task);
                    if polled.is_ready() || armed.is_some() {
                        return polled;
                    }
                    let now = || (Instant::now(), self.limit_nanos.load(Ordering::Relaxed));
                    let (since, limit) = *first_wait.get_or_insert_with(now);
                    if is_first && std::ptr::eq(task.waker(), PROVISIONAL) {
                        return Poll::Pending;
                    }
                    let armed = armed.insert(Box::pin(interruption(since, limit, cancellation)));
                    ready!(armed.poll_unpin(task))
                }
            };
            // One last poll lets the inner end fail, and the middleware see it.
            let verdict = self.verdict.get_or_init(|| error);
            match call.poll_unpin(task) {
                Poll::Pending => Poll::Ready(Err(verdict.clone())),
                outcome => outcome,
            }
        })
    }

    /// The inner end.
    pub(super) fn until_interrupted<T>(
        &self,
        mut handler: Pin<&mut impl Future<Output = Result<T, Error>>>,
    ) -> impl Future<Output = Result<T, Error>> + Unpin {
        poll_fn(move |task| match self.verdict.get() {
            Some(verdict) => Poll::Ready(Err(verdict.clone())),
            None => handler.as_mut().poll(task),
        })
    }
}

async fn interruption(
    since: Instant,
    limit_nanos: u64,
    cancellation: Option<(&Cancellation, &Id<'_>)>,
) -> Error {
    let timed_out = pin!(async {
        let limit = match limit_nanos {
            NO_LIMIT => pending().await,
            nanos => Duration::from_nanos(nanos),
        };
        match sleep(since, limit).await {
            Ok(()) => Error::new(Error::TIMED_OUT, format!("Timed out: the limit is {limit:?}")),
            Err(cause) => Error::internal(format_args!("no thread for time limits: {cause}")),
        }
    });
    match cancellation {
        Some((it, id)) => select(timed_out, pin!(it.wait(id))).await.factor_first().0,
        None => timed_out.await,
    }
}

/// Gives up on `future` after `limit`, with or without a runtime that has timers.
pub async fn within<T>(limit: Duration, future: impl Future<Output = T>) -> Option<T> {
    let timed_out = Box::pin(interruption(Instant::now(), nanos(limit), None));
    match select(pin!(future), timed_out).await {
        Either::Left((output, _)) => Some(output),
        Either::Right(_) => None,
    }
}

async fn sleep(since: Instant, limit: Duration) -> std::io::Result<()> {
    #[cfg(feature = "tokio")]
    if let Some(sleep) = super::runtime::sleep_on_test_clock(limit) {
        sleep.await;
        return Ok(());
    }
    alarm::sleep_until(since + limit).await
}

#[inline]
fn nanos(limit: Duration) -> u64 {
    limit.as_nanos().try_into().unwrap_or(NO_LIMIT)
}
