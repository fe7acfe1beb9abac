//! Runs a batch: its entries concurrently, and its answers in order.

mod references;

use std::sync::OnceLock;

use futures_util::StreamExt;
use futures_util::future::poll_immediate;
use futures_util::stream::FuturesUnordered;
use references::Plan;

use crate::call::Direct;
use crate::response::{Allowance, Replies, Sink};
use crate::{
    BatchRequest, Cancellation, Context, Error, Id, InvalidRequest, Output, Responder, Response,
    SingleRequest, call,
};

/// After this many results did not fit the response, the calls that are left do not run. One
/// oversized result fails alone, but a batch cannot make the server throw thousands away.
const OVERSIZED_RESULTS: usize = 16;

type Entry<'a> = Result<SingleRequest<'a>, InvalidRequest>;

pub(crate) async fn answer(
    responder: &Responder,
    batch: BatchRequest<'_>,
    context: &Context,
) -> Response {
    let settings = &responder.inner.settings;
    let plan = settings.references.then(|| Plan::of(responder, &batch)).flatten();
    let replies = Replies::new(&batch, settings.max_response_size);
    let context = &context.with(Allowance::default());
    let mut run = Run { responder, context, cancellation: context.get(), replies };
    match plan {
        None => run.all(InOrder(batch.entries.into_iter().enumerate())).await,
        Some(plan) => Box::pin(run.all(plan.schedule(batch))).await,
    }
    run.replies.finish()
}

/// Decides when each entry may start.
trait Schedule<'a> {
    /// An entry that waits for no other. `idle` says that none is running.
    fn next(&mut self, idle: bool) -> Option<(usize, Entry<'a>)>;

    /// Whether another entry takes from the result of the one at `index`.
    fn is_source(&self, _index: usize) -> bool {
        false
    }

    /// Whether an entry that runs to its end depends on the one at `index`.
    fn is_needed(&self, _index: usize) -> bool {
        false
    }

    /// Hears that an entry is over. A source that succeeded has a result.
    fn finished(&mut self, _index: usize, _result: Option<Output>) {}
}

/// The schedule of a batch without references.
struct InOrder<I>(I);

impl<'a, I: Iterator<Item = (usize, Entry<'a>)>> Schedule<'a> for InOrder<I> {
    #[inline(always)]
    fn next(&mut self, _idle: bool) -> Option<(usize, Entry<'a>)> {
        self.0.next()
    }
}

struct Run<'r> {
    responder: &'r Responder,
    context: &'r Context,
    cancellation: Option<&'r Cancellation>,
    replies: Replies,
}

/// An entry that has run as a future.
struct Finished<'a> {
    index: usize,
    id: Option<Id<'a>>,
    outcome: Result<Output, Error>,
    witnessed: Option<Output>,
}

impl<'r> Run<'r> {
    async fn all<'a>(&mut self, mut schedule: impl Schedule<'a>) {
        let concurrency = self.responder.inner.settings.batch_concurrency;
        let mut running = FuturesUnordered::new();
        loop {
            let next = match running.len() < concurrency {
                true => self.next_to_wait_for(&mut schedule, running.is_empty()),
                false => None,
            };
            let finished = match next {
                // The first poll is made here, so that entries start in order.
                Some((index, request)) => {
                    let mut entry = Box::pin(self.start(&schedule, index, request));
                    let finished = poll_immediate(&mut entry).await;
                    if finished.is_none() {
                        running.push(entry);
                    }
                    finished
                }
                None if running.is_empty() => return,
                None => running.next().await,
            };
            if let Some(Finished { index, id, outcome, witnessed }) = finished {
                self.replies.write(index, id.as_ref(), |sink| sink.copy(outcome?.as_bytes()));
                schedule.finished(index, witnessed);
            }
        }
    }

    /// Answers entries on the spot, up to the first that needs a future.
    fn next_to_wait_for<'a>(
        &mut self,
        schedule: &mut impl Schedule<'a>,
        idle: bool,
    ) -> Option<(usize, SingleRequest<'a>)> {
        loop {
            let (index, entry) = schedule.next(idle)?;
            match entry {
                Err(invalid) => self.replies.fail(index, Some(&invalid.id), invalid.error),
                Ok(request) if self.is_futile(&request) && !schedule.is_needed(index) => {
                    let limit = self.responder.inner.settings.max_response_size;
                    let why =
                        format!("Over a limit: not run, since the response is at {limit} bytes");
                    self.replies.fail(index, request.id(), Error::new(Error::OVER_LIMIT, why));
                }
                Ok(request) => match Direct::to(self.responder, &request, self.cancellation) {
                    Some(call) if call.is_sync() && !schedule.is_source(index) => {
                        self.replies
                            .write(index, request.id(), |sink| call.run_sync(self.context, sink));
                    }
                    _ => return Some((index, request)),
                },
            }
            schedule.finished(index, None);
        }
    }

    #[inline(always)]
    fn is_futile(&self, request: &SingleRequest<'_>) -> bool {
        self.replies.oversized() >= OVERSIZED_RESULTS
            && !call::runs_to_its_end(self.responder, request)
    }

    fn start<'a, S: Schedule<'a>>(
        &self,
        schedule: &S,
        index: usize,
        request: SingleRequest<'a>,
    ) -> impl Future<Output = Finished<'a>> + use<'a, 'r, S> {
        let Self { responder, context, .. } = *self;
        let must_finish = schedule.is_needed(index) || call::runs_to_its_end(responder, &request);
        let cancellation = self.cancellation.filter(|_| !must_finish);
        let witness = schedule.is_source(index).then(OnceLock::new);
        async move {
            let id = request.id().cloned();
            let outcome = match Direct::to(responder, &request, cancellation) {
                Some(call) if witness.is_none() => {
                    let mut sink = Sink::for_result_of(&request, responder);
                    let written = call.run(context, cancellation, &mut sink).await;
                    written.and_then(|()| Output::from_sink(sink))
                }
                _ => {
                    let witness = witness.as_ref();
                    Box::pin(call::answer(responder, request, context, cancellation, witness)).await
                }
            };
            Finished { index, id, outcome, witnessed: witness.and_then(OnceLock::into_inner) }
        }
    }
}
