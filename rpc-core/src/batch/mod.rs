//! Runs a batch: its entries concurrently, and its answers in order.

mod references;
mod schedule;

use std::sync::OnceLock;

use futures_util::StreamExt;
use futures_util::stream::FuturesUnordered;
use references::Plan;
use schedule::{Entry, InOrder, Schedule};

use crate::call::{self, Direct, Dispatcher};
use crate::response::{Allowance, Replies, Sink};
use crate::telemetry::Timer;
use crate::{BatchRequest, Cancellation, Context, Error, Id, Output, Response, SingleRequest};

/// After this many results did not fit the response, the calls that are left do not run. One
/// oversized result fails alone, but a batch cannot make the server throw thousands away.
const OVERSIZED_RESULTS: usize = 16;

/// How a responder runs batches.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Rules {
    pub(crate) concurrency: usize,
    pub(crate) references: bool,
}

/// How long a batch may grow by its references, and how long its response may be.
#[derive(Clone, Copy)]
pub(crate) struct Sizes {
    pub(crate) request: usize,
    pub(crate) response: usize,
}

pub(crate) async fn answer(
    dispatcher: &Dispatcher,
    rules: Rules,
    sizes: Sizes,
    batch: BatchRequest<'_>,
    context: &Context,
) -> Response {
    dispatcher.calls.batch_of(batch.entries.len());
    let plan = || Plan::of(&batch, sizes, |request| dispatcher.runs_to_its_end(request));
    let plan = rules.references.then(plan).flatten();
    let replies = Replies::new(&batch, sizes.response);
    let context = &context.with(Allowance::default());
    let mut run = Run { dispatcher, rules, sizes, context, cancellation: context.get(), replies };
    match plan {
        None => run.all(InOrder(batch.entries.into_iter().enumerate())).await,
        Some(plan) => Box::pin(run.all(plan.schedule(batch))).await,
    }
    run.replies.finish()
}

struct Run<'r> {
    dispatcher: &'r Dispatcher,
    rules: Rules,
    sizes: Sizes,
    context: &'r Context,
    cancellation: Option<&'r Cancellation>,
    replies: Replies,
}

/// An entry that has run as a future.
struct Finished<'a, 'r> {
    index: usize,
    id: Option<Id<'a>>,
    outcome: Result<Output, Error>,
    witnessed: Option<Output>,
    timer: Timer<'r>,
}

impl<'r> Run<'r> {
    async fn all<'a>(&mut self, mut schedule: impl Schedule<'a>) {
        let mut running = FuturesUnordered::new();
        loop {
            let next = match running.len() < self.rules.concurrency {
                true => self.next_to_wait_for(&mut schedule, running.is_empty()),
                false => None,
            };
            let finished = match next {
                // The first poll is made here, so that entries start in order.
                Some((index, request)) => {
                    let mut entry = Box::pin(self.start(&schedule, index, request));
                    let finished = call::try_at_once(entry.as_mut());
                    if finished.is_none() {
                        running.push(entry);
                    }
                    finished
                }
                None if running.is_empty() => return,
                None => running.next().await,
            };
            if let Some(Finished { index, id, outcome, witnessed, timer }) = finished {
                let result = |sink: &mut Sink| sink.copy(outcome?.as_bytes());
                timer.stop(self.replies.write(index, id.as_ref(), result));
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
                Err(invalid) => self.refuse(index, Some(&invalid.id), invalid.error),
                Ok(request) if self.is_futile(&request) && !schedule.is_needed(index) => {
                    let limit = self.sizes.response;
                    let why =
                        format!("Over a limit: not run, since the response is at {limit} bytes");
                    self.refuse(index, request.id(), Error::new(Error::OVER_LIMIT, why));
                }
                Ok(request) => match Direct::to(self.dispatcher, &request, self.cancellation) {
                    Some(call) if call.is_sync() && !schedule.is_source(index) => {
                        let timer = self.dispatcher.calls.start(request.method());
                        let result = |sink: &mut Sink| call.run_sync(self.context, sink);
                        timer.stop(self.replies.write(index, request.id(), result));
                    }
                    _ => return Some((index, request)),
                },
            }
            schedule.finished(index, None);
        }
    }

    /// Answers an entry that does not run.
    fn refuse(&mut self, index: usize, id: Option<&Id<'_>>, error: Error) {
        self.dispatcher.meter.refused(error.code());
        self.replies.fail(index, id, error);
    }

    #[inline(always)]
    fn is_futile(&self, request: &SingleRequest<'_>) -> bool {
        self.replies.oversized() >= OVERSIZED_RESULTS && !self.dispatcher.runs_to_its_end(request)
    }

    fn start<'a, S: Schedule<'a>>(
        &self,
        schedule: &S,
        index: usize,
        request: SingleRequest<'a>,
    ) -> impl Future<Output = Finished<'a, 'r>> + use<'a, 'r, S> {
        let Self { dispatcher, context, .. } = *self;
        let must_finish = schedule.is_needed(index) || dispatcher.runs_to_its_end(&request);
        let cancellation = self.cancellation.filter(|_| !must_finish);
        let witness = schedule.is_source(index).then(OnceLock::new);
        async move {
            let (id, timer) = (request.id().cloned(), dispatcher.calls.start(request.method()));
            let outcome = match Direct::to(dispatcher, &request, cancellation) {
                Some(call) if witness.is_none() => {
                    let mut sink = call.sink();
                    let written = call.run(context, cancellation, &mut sink).await;
                    written.and_then(|()| Output::from_sink(sink))
                }
                _ => dispatcher.answer(request, context, cancellation, witness.as_ref()).await,
            };
            let witnessed = witness.and_then(OnceLock::into_inner);
            Finished { index, id, outcome, witnessed, timer }
        }
    }
}
