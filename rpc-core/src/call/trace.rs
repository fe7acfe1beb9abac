//! One span for each call, with the attributes of OpenTelemetry's conventions for JSON-RPC.
//!
//! Params are never recorded, and neither are error messages, which may quote them.

use std::future::poll_fn;
use std::pin::Pin;
use std::task::{Poll, ready};

use tracing::field::Empty;
use tracing::level_filters::LevelFilter;
use tracing::{Level, Span};

use crate::error::{catch, excerpt};
use crate::table::Table;
use crate::{Context, Error, SingleRequest, TraceParent};

/// How much the `INFO` span `rpc.call` holds. Set it with [`Builder::spans`](crate::Builder::spans).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Spans {
    /// Every field of OpenTelemetry's conventions for JSON-RPC.
    #[default]
    Full,
    /// `rpc.method`, and `rpc.response.status_code` if the call fails.
    Brief,
    /// Calls have no span. The causes of internal errors are still logged.
    None,
}

impl Spans {
    #[inline(always)]
    pub(super) fn open(
        self,
        table: &Table,
        request: &SingleRequest<'_>,
        context: &Context,
    ) -> Span {
        if self == Self::None || LevelFilter::current() < Level::INFO {
            return Span::none();
        }
        // Callers choose unknown names, and must not be able to fill a metrics store with them.
        let known = table.methods.contains_key(request.method()).then(|| request.method());
        let span = if self == Self::Brief { brief(known) } else { full(known, request) };
        if cfg!(feature = "opentelemetry")
            && let Some(parent) = context.get::<TraceParent>()
        {
            parent.adopt(&span);
        }
        span
    }
}

fn brief(known: Option<&str>) -> Span {
    let method = known.unwrap_or("_OTHER");
    tracing::info_span!("rpc.call", rpc.method = method, rpc.response.status_code = Empty)
}

fn full(known: Option<&str>, request: &SingleRequest<'_>) -> Span {
    let id = request.id().map(|id| if id.is_null() { "".into() } else { id.text() });
    tracing::info_span!(
        "rpc.call",
        otel.name = known.unwrap_or("jsonrpc"),
        otel.kind = "server",
        otel.status_code = Empty,
        rpc.system.name = "jsonrpc",
        rpc.method = known.unwrap_or("_OTHER"),
        rpc.method_original = known.is_none().then(|| excerpt(request.method())).as_deref(),
        rpc.response.status_code = Empty,
        jsonrpc.protocol.version = "2.0",
        jsonrpc.request.id = id.as_deref().map(excerpt).as_deref(),
        "error.type" = Empty,
    )
}

/// Runs `call` in `span`, keeps its panic within it, and records its failure.
///
/// A subscriber is paid for each entering and each clone. `Instrument` would need one more of both.
pub(super) fn within<T>(
    span: &Span,
    mut call: Pin<&mut Option<impl Future<Output = Result<T, Error>>>>,
) -> impl Future<Output = Result<T, Error>> {
    poll_fn(move |task| {
        let _entered = span.enter();
        let running = call.as_mut().as_pin_mut().expect("it is not polled after its end");
        let polled = catch(|| Ok(running.poll(task)));
        let outcome = ready!(polled.unwrap_or_else(|panicked| Poll::Ready(Err(panicked))));
        call.set(None);
        Poll::Ready(outcome.map_err(|error| failure(span, error)))
    })
}

#[cold]
pub(super) fn failure(span: &Span, error: Error) -> Error {
    if !span.is_disabled() {
        let code = error.code().to_string();
        span.record("rpc.response.status_code", &code).record("error.type", &code);
        span.record("otel.status_code", "error");
    }
    tracing::debug!(code = error.code(), "the call failed");
    error.log_cause()
}
