//! Runs a stored call, and stores its response.

use std::sync::Arc;
use std::{io, thread};

use rpc_core::{Context, Responder, TraceParent};
use tokio::runtime::Handle;
use tokio::sync::oneshot;
use tokio::time::sleep;
use tracing::{Instrument, Span};

use super::job::{Job, Verdict};
use crate::oversize;
use crate::queue::patience::RETRY;
use crate::queue::stored::{self, Call};
use crate::queue::streams::{PutError, Stage};

/// Marks a call as deferred. A [`Worker`](crate::Worker) puts it in the context.
///
/// ```
/// use rpc_method::nats::DeferredInfo;
/// use rpc_method::{Context, rpc_method};
///
/// #[rpc_method("key")]
/// fn key(#[context] context: &Context) -> Option<String> {
///     Some(context.get::<DeferredInfo>()?.id().to_owned())
/// }
/// ```
#[derive(Clone, Debug)]
pub struct DeferredInfo {
    id: String,
}

impl DeferredInfo {
    /// The same in every run of this call, so a method that must not act twice can record it. The
    /// receiver sees it as `webhook-id`.
    pub fn id(&self) -> &str {
        &self.id
    }
}

pub(super) async fn run(job: Arc<Job>) -> Verdict {
    let mut call: Call = match job.read() {
        Ok(call) => call,
        Err(verdict) => return verdict,
    };
    let worker = &job.shared.worker;
    if job.attempt > worker.max_runs {
        return Verdict::Dead(format!("the call did not end in {} runs", worker.max_runs));
    }
    let span = tracing::info_span!("rpc.deferred", otel.kind = "consumer", id = call.id);
    if let Some(parent) = call.trace.parent() {
        parent.adopt(&span);
    }
    // From here on the trace is that of this run, so the deliveries are its children.
    if let own @ Some(_) = span.in_scope(TraceParent::current) {
        call.trace = own.into();
    }
    let response = match respond_on_a_thread(worker.responder.clone(), &call, span).await {
        Ok(response) => response,
        Err(cause) => {
            tracing::error!(id = call.id, %cause, "a call got no thread to run on");
            return Verdict::AgainAfter(worker.lease);
        }
    };
    let stored = match store(&job, &call, &response).await {
        Err(PutError::TooLarge { limit }) => {
            tracing::error!(id = call.id, limit, "a response is too large, and becomes an error");
            store(&job, &call, &oversize::in_place_of(&response, limit)).await
        }
        outcome => outcome,
    };
    match stored {
        Ok(()) => Verdict::Done,
        Err(why) => Verdict::Dead(format!("the response cannot be stored: {why}")),
    }
}

/// On the runtime's own threads, a method that does not yield would stop the renewal of leases, and
/// be handed to a second worker. Dropping this future drops the call at its next await.
async fn respond_on_a_thread(responder: Responder, call: &Call, span: Span) -> io::Result<Vec<u8>> {
    let mut context = Context::new().with(DeferredInfo { id: call.id.clone() });
    if let Some(caller) = call.caller() {
        context = context.with(caller);
    }
    if let Some(parent) = call.trace.parent() {
        context = context.with(parent);
    }
    let (request, runtime) = (call.request.clone(), Handle::current());
    let (mut sender, receiver) = oneshot::channel();
    let responding = async move {
        tokio::select! {
            biased;
            () = sender.closed() => {}
            response = responder.respond_with(request.get(), &context) => drop(sender.send(response)),
        }
    };
    let responding = responding.instrument(span);
    thread::Builder::new()
        .name("rpc-deferred".into())
        .spawn(move || runtime.block_on(responding))?;
    let response = receiver.await.map_err(io::Error::other)?;
    Ok(response.into_bytes().unwrap_or_default())
}

/// Tries for as long as the broker is away or full.
async fn store(job: &Job, call: &Call, response: &[u8]) -> Result<(), PutError> {
    let unfit = |_| PutError::Refused("the request was answered with no JSON".to_owned());
    let payload = stored::encode(&call.answered(response).map_err(unfit)?);
    let mut is_logged = false;
    loop {
        match job.shared.queue.streams.put(Stage::Responses, &call.id, payload.clone()).await {
            outcome @ (Ok(()) | Err(PutError::TooLarge { .. })) => return outcome,
            Err(_) if is_logged => {}
            Err(cause) => tracing::warn!(%cause, "a message cannot be stored yet, and is kept"),
        }
        is_logged = true;
        sleep(RETRY).await;
    }
}
