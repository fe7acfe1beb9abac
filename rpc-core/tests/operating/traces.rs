use opentelemetry::trace::TracerProvider;
use opentelemetry_sdk::trace::{InMemorySpanExporter, SdkTracerProvider};
use rpc_core::{Context, Error, Responder, TraceParent};
use serde_json::json;
use tracing::Instrument;
use tracing::subscriber::DefaultGuard;
use tracing_subscriber::layer::SubscriberExt;

use crate::ask;

const TRACE: &str = "4bf92f3577b34da6a3ce929d0e0e4736";
const CALLER: &str = "00f067aa0ba902b7";
const HEADER: &str = "00-4bf92f3577b34da6a3ce929d0e0e4736-00f067aa0ba902b7-01";

fn read(parent: &str, state: &str) -> Option<TraceParent> {
    TraceParent::from_headers(|name| match name {
        "traceparent" => Some(parent.as_bytes()),
        _ => Some(state.as_bytes()),
    })
}

fn export() -> (InMemorySpanExporter, DefaultGuard) {
    let spans = InMemorySpanExporter::default();
    let provider = SdkTracerProvider::builder().with_simple_exporter(spans.clone()).build();
    let layer = tracing_opentelemetry::layer().with_tracer(provider.tracer("test"));
    (spans, tracing::subscriber::set_default(tracing_subscriber::registry().with(layer)))
}

/// Its method `onward` gives the headers that it would send to another service.
fn responder() -> Responder {
    let onward = async |(): ()| {
        let parent = TraceParent::current().unwrap();
        Ok::<_, Error>(Vec::from_iter(parent.headers().map(|(_, value)| value.to_owned())))
    };
    Responder::empty().function("onward", onward).build().unwrap()
}

#[test]
fn a_malformed_traceparent_is_no_parent() {
    let (no_trace, too_long) = (HEADER.replace(TRACE, &"0".repeat(32)), HEADER.repeat(10));
    for header in ["", "00", &HEADER.to_uppercase(), &no_trace, &too_long, &format!("{HEADER}\n")] {
        assert!(read(header, "").is_none(), "{header:?}");
    }
}

#[test]
fn a_tracestate_is_passed_on_only_if_it_is_short_and_printable() {
    let passed_on = |state: &str| {
        read(HEADER, state).unwrap().headers().nth(1).map(|(_, value)| value.to_owned())
    };
    assert_eq!(passed_on("a=1,b=2").as_deref(), Some("a=1,b=2"));
    for state in ["", "no pair", "a=1\r\nX-Other: 2", &"a=1,".repeat(200)] {
        assert_eq!(passed_on(state), None, "{state:?}");
    }
}

#[tokio::test]
async fn a_span_of_the_same_trace_stays_between_the_caller_and_the_call() {
    let (spans, _subscriber) = export();
    let parent = read(HEADER, "a=1").unwrap();
    let outer = tracing::info_span!("outer");
    parent.adopt(&outer);
    let (call, context) = (json!({"id": 1, "method": "onward"}), Context::new().with(parent));
    let reply = ask(&responder(), &context, call).instrument(outer).await;

    let [call, outer] = &spans.get_finished_spans().unwrap()[..] else { panic!("not two spans") };
    assert_eq!(outer.parent_span_id.to_string(), CALLER);
    assert_eq!(call.parent_span_id, outer.span_context.span_id());
    let onward = format!("00-{TRACE}-{}-01", call.span_context.span_id());
    assert_eq!(reply["result"], json!([onward, "a=1"]));
}

#[tokio::test]
async fn the_callers_span_is_the_parent_of_each_call() {
    let (spans, _subscriber) = export();
    let context = Context::new().with(read(HEADER, "").unwrap());
    let calls = ["ping", "onward", "unknown"].map(|method| json!({"id": 1, "method": method}));
    for message in calls.iter().cloned().chain([json!(calls)]) {
        ask(&responder(), &context, message).await;
    }
    let spans = spans.get_finished_spans().unwrap();
    assert_eq!(spans.len(), 6);
    for span in spans {
        assert_eq!(span.span_context.trace_id().to_string(), TRACE);
        assert_eq!(span.parent_span_id.to_string(), CALLER);
    }
}
