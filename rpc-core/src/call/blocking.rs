//! Runs `blocking` methods off the executor's threads.

use std::num::NonZeroUsize;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use async_lock::Semaphore;
use tracing::Span;

use super::Call;
use crate::response::{Allowance, Sink};
use crate::table::Entry;
use crate::{Context, Error, Output, Responder, SingleRequest};

/// One responder's share of the process's pool.
pub(crate) struct ThreadPool(Arc<Semaphore>);

impl ThreadPool {
    pub(crate) fn new(threads: usize) -> Self {
        /// The pool's own cap, which starts at the `blocking` crate's default and is only raised.
        static CAP: AtomicUsize = AtomicUsize::new(500);
        if CAP.fetch_max(threads, Ordering::Relaxed) < threads
            && let Some(threads) = NonZeroUsize::new(threads)
        {
            blocking::set_max_blocking_threads(threads);
        }
        Self(Arc::new(Semaphore::new(threads)))
    }
}

pub(super) async fn run(
    responder: &Responder,
    entry: &Arc<Entry>,
    request: &SingleRequest<'_>,
    context: &Context,
) -> Result<Output, Error> {
    let permit = responder.inner.threads.0.acquire_arc().await;
    let (responder, entry, context) = (responder.clone(), entry.clone(), context.clone());
    let (request, span) = (request.clone().into_owned(), Span::current());
    blocking::unblock(move || {
        // The thread holds the permit: a call that timed out still occupies it.
        let _held = (permit, span.entered());
        let call = Call::new(&responder, &entry, &request, &context);
        let mut sink = Sink::for_result_of(&request, &responder);
        if let (Some(allowance), Some(_)) = (context.get::<Allowance>(), request.id()) {
            sink.share(allowance.clone());
        }
        match call.run_sync(&mut sink) {
            Ok(()) => Output::from_sink(sink),
            Err(error) => {
                sink.give_back();
                Err(error)
            }
        }
    })
    .await
}
