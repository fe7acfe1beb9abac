//! Runs `blocking` methods off the executor's threads.

use std::sync::Arc;

use tracing::Span;

use super::ThreadPool;
use crate::response::{Allowance, Sink};
use crate::table::Entry;
use crate::{Context, Error, Output, SingleRequest};

pub(super) async fn run(
    threads: &ThreadPool,
    entry: &Arc<Entry>,
    request: &SingleRequest<'_>,
    context: &Context,
) -> Result<Output, Error> {
    #[cfg(feature = "tokio")]
    let runtime = tokio::runtime::Handle::try_current().ok();
    #[cfg(feature = "tokio")]
    let _held = runtime.as_ref().and_then(|it| super::runtime::hold_test_clock(it, entry.timeout));
    let running = {
        let (entry, context) = (entry.clone(), context.clone());
        let (request, span) = (request.clone().into_owned(), Span::current());
        threads.run(move || {
            #[cfg(feature = "tokio")]
            let _within = runtime.as_ref().map(tokio::runtime::Handle::enter);
            span.in_scope(|| on_thread(&entry, &request, &context))
        })
    };
    running.await?
}

fn on_thread(
    entry: &Entry,
    request: &SingleRequest<'_>,
    context: &Context,
) -> Result<Output, Error> {
    let mut sink = Sink::new(request.params().json.len(), entry.max_response_size);
    if let (Some(allowance), Some(_)) = (context.get::<Allowance>(), request.id()) {
        sink.share(allowance.clone());
    }
    match entry.run_sync(request, context, &mut sink) {
        Ok(()) => Output::from_sink(sink),
        Err(error) => {
            sink.give_back();
            Err(error)
        }
    }
}
