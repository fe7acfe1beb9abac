//! Between a [`TraceParent`] and OpenTelemetry's own context.
//!
//! The W3C's propagator is named here and not taken from OpenTelemetry's global, which does nothing
//! until it is set.

use std::collections::HashMap;

use opentelemetry::Context;
use opentelemetry::propagation::{Extractor, TextMapPropagator};
use opentelemetry::trace::TraceContextExt;
use opentelemetry_sdk::propagation::TraceContextPropagator;
use tracing::Span;
use tracing_opentelemetry::OpenTelemetrySpanExt;

use super::trace_parent::{TRACEPARENT, TRACESTATE, TraceParent};

/// Keeps what is valid, in the form that it is sent in.
pub(super) fn normalize(parent: &TraceParent) -> Option<TraceParent> {
    inject(&extract(parent))
}

pub(super) fn current() -> Option<TraceParent> {
    inject(&Span::current().context())
}

pub(super) fn adopt(parent: &TraceParent, span: &Span) {
    let remote = extract(parent);
    let trace_of = |context: &Context| context.span().span_context().trace_id();
    if trace_of(&Span::current().context()) != trace_of(&remote) {
        // It fails when nothing exports the span, and then there is nothing to do.
        _ = span.set_parent(remote);
    }
}

fn extract(parent: &TraceParent) -> Context {
    TraceContextPropagator::new().extract_with_context(&Context::new(), &Headers(parent))
}

fn inject(context: &Context) -> Option<TraceParent> {
    let mut headers = HashMap::<String, String>::new();
    TraceContextPropagator::new().inject_context(context, &mut headers);
    let header = |name| headers.get(name).map(String::as_bytes);
    TraceParent::new(header(TRACEPARENT)?, header(TRACESTATE))
}

struct Headers<'a>(&'a TraceParent);

impl Extractor for Headers<'_> {
    fn get(&self, key: &str) -> Option<&str> {
        self.0.headers().find(|(name, _)| *name == key).map(|(_, value)| value)
    }

    fn keys(&self) -> Vec<&str> {
        self.0.headers().map(|(name, _)| name).collect()
    }
}
