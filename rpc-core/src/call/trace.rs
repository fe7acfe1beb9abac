//! One span for each call, with the attributes of OpenTelemetry's conventions for JSON-RPC.
//!
//! Params are never recorded, and neither are error messages, which may quote them.

use tracing::field::Empty;
use tracing::level_filters::LevelFilter;
use tracing::{Level, Span};

use crate::error::excerpt;
use crate::{Error, Responder, SingleRequest};

#[inline(always)]
pub(super) fn span(responder: &Responder, request: &SingleRequest<'_>) -> Span {
    if LevelFilter::current() < Level::INFO { Span::none() } else { new_span(responder, request) }
}

fn new_span(responder: &Responder, request: &SingleRequest<'_>) -> Span {
    // Callers choose unknown names, and must not be able to fill a metrics store with them.
    let known = responder.inner.table.methods.contains_key(request.method());
    let id = request.id().map(|id| if id.is_null() { "".into() } else { id.text() });
    tracing::info_span!(
        "rpc.call",
        otel.name = if known { request.method() } else { "jsonrpc" },
        otel.kind = "server",
        otel.status_code = Empty,
        rpc.system.name = "jsonrpc",
        rpc.method = if known { request.method() } else { "_OTHER" },
        rpc.method_original = (!known).then(|| excerpt(request.method())).as_deref(),
        rpc.response.status_code = Empty,
        jsonrpc.protocol.version = "2.0",
        jsonrpc.request.id = id.as_deref().map(excerpt).as_deref(),
        "error.type" = Empty,
    )
}

#[cold]
pub(super) fn failure(span: &Span, error: Error) -> Error {
    if !span.is_disabled() {
        let code = error.code().to_string();
        span.record("rpc.response.status_code", &code).record("error.type", &code);
        span.record("otel.status_code", "error");
    }
    tracing::debug!(code = error.code(), "the call failed");
    log_cause(error)
}

/// Logs what the caller is not told. As a field the text is escaped, so it cannot forge a line.
#[cold]
pub(crate) fn log_cause(mut error: Error) -> Error {
    if let Some(cause) = error.take_cause() {
        tracing::error!(cause, "internal error");
    }
    error
}
