//! Tries once to deliver a stored response. The broker keeps the count and times the next try.

use std::sync::Arc;

use super::Shared;
use super::job::{Job, Verdict};
use crate::queue::stored::Response;

pub(super) async fn deliver(job: Arc<Job>) -> Verdict {
    let Response { id, url, response, trace, .. } = match job.read() {
        Ok(stored) => stored,
        Err(verdict) => return verdict,
    };
    let Shared { worker, queue, metrics } = &*job.shared;
    let callback = match queue.callbacks.resume(&id, &url) {
        Ok(callback) => callback.trace_parent(trace.parent()),
        Err(refusal) => return Verdict::Dead(refusal.message().to_owned()),
    };
    let counts = &metrics.deliveries;
    let (outcome, verdict) = match callback.deliver(response.get().as_bytes()).await {
        Ok(()) => (&counts.delivered, Verdict::Done),
        Err(why) if why.is_permanent() || job.attempt >= worker.tries => {
            (&counts.failed, Verdict::Dead(why.to_string()))
        }
        Err(why) => {
            let asked = why.retry_after().unwrap_or_default().min(worker.max_retry_after);
            let pause = worker.backoff.pause_after(job.attempt).max(asked);
            (&counts.retried, Verdict::AgainAfter(pause))
        }
    };
    outcome.increment();
    verdict
}
