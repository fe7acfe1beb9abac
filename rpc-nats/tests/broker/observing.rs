//! Traces and metrics, from a NATS message to a delivery.

use std::time::Duration;

use metrics_exporter_prometheus::PrometheusBuilder;
use opentelemetry_sdk::trace::SpanData;
use rpc_core::{Builder, Spans};
use rpc_nats::{Callbacks, Endpoint, Tokens};
use serde_json::json;

use crate::endpoint::{SUBJECT, ask, ask_with, serve};
use crate::observer::observer;
use crate::receiver::Delivery;
use crate::rig::{Rig, Serving};
use crate::server::until;

const CALLER: &str = "00f067aa0ba902b7";
const PAUSE: Duration = Duration::from_millis(10);

/// Sends a call with a callback over NATS, as a part of `trace`.
async fn call_within(trace: &str, rig: &Rig, responder: Builder) -> Serving {
    let endpoint = Endpoint::new(responder.build().unwrap(), SUBJECT);
    let (client, serving) = serve(&rig.server, endpoint).await;
    let parent = format!("00-{trace}-{CALLER}-01");
    let headers = [("Traceparent", &*parent), ("tracestate", "shop=1")];
    let reply = ask_with(&client, &headers, rig.deferred("count", json!({}))).await;
    assert!(reply.get("result").is_some(), "{reply}");
    serving
}

async fn ended(trace: &str, count: usize) -> Vec<SpanData> {
    until(async || observer().trace(trace).len() >= count).await;
    observer().trace(trace)
}

/// The names of the spans from the one that a delivery names as its parent up to the caller's.
fn ancestry<'a>(delivery: &Delivery, spans: &'a [SpanData]) -> Vec<&'a str> {
    assert_eq!(delivery.headers["tracestate"], "shop=1");
    let header = delivery.headers["traceparent"].to_str().unwrap();
    lineage(header.split('-').nth(2).unwrap().to_owned(), spans)
}

fn lineage(mut id: String, spans: &[SpanData]) -> Vec<&str> {
    let mut names = Vec::new();
    while id != CALLER {
        let span = spans.iter().find(|span| span.span_context.span_id().to_string() == id).unwrap();
        names.push(&*span.name);
        id = span.parent_span_id.to_string();
    }
    names
}

#[tokio::test]
async fn a_trace_goes_through_the_queue_into_the_call_and_every_try_of_its_delivery() {
    let (_, rig, trace) = (observer(), Rig::answering(&[503]).await, "a1".repeat(16));
    let _endpoint =
        call_within(&trace, &rig, rig.gate.responder().middleware(rig.queue.clone())).await;

    let _worker = rig.employ(rig.worker().backoff(PAUSE, PAUSE));

    let (tries, spans) = (rig.receiver.receives::<2>().await, ended(&trace, 5).await);
    for delivery in &tries {
        assert_eq!(ancestry(delivery, &spans), ["rpc.callback", "rpc.deferred", "count"]);
    }
    assert_ne!(tries[0].headers["traceparent"], tries[1].headers["traceparent"]);
    let mut all = spans.iter().map(|span| lineage(span.span_context.span_id().to_string(), &spans));
    assert!(all.any(|names| names == ["count", "rpc.deferred", "count"]));
}

#[tokio::test]
async fn a_trace_goes_into_a_direct_delivery_even_if_calls_have_no_span() {
    observer();
    for (digits, spans, expected) in [
        ("b2", Spans::Full, &["rpc.callback", "count"][..]),
        ("c3", Spans::None, &["rpc.callback"]),
    ] {
        let (rig, trace) = (Rig::start().await, digits.repeat(16));
        let direct = Callbacks::allow([&rig.receiver.origin]).unwrap().try_timeout(Duration::MAX);
        let responder = rig.gate.responder().spans(spans).middleware(direct);

        let _endpoint = call_within(&trace, &rig, responder).await;

        let [delivery] = rig.receiver.receives().await;
        assert_eq!(ancestry(&delivery, &ended(&trace, expected.len()).await), expected);
    }
}

#[tokio::test]
async fn deliveries_dead_letters_and_refusals_are_counted() {
    let recorder = PrometheusBuilder::new().build_recorder();
    let _installed = metrics::set_default_local_recorder(&recorder);
    let shows = |series: &str| recorder.handle().render().lines().any(|line| line == series);
    let mut rig = Rig::answering(&[503, 200, 410, 503, 503, 200, 404]).await;
    let measured = || rig.gate.responder().metrics(true);
    let direct = Callbacks::allow([&rig.receiver.origin]).unwrap().try_timeout(Duration::MAX);
    let direct = measured().middleware(direct).build().unwrap();
    rig.responder = measured().middleware(rig.queue.clone()).build().unwrap();

    let _worker = rig.employ(rig.worker().backoff(PAUSE, PAUSE));
    for _ in 0..2 {
        rig.defer("ping", json!({})).await;
        rig.settled().await;
    }
    rig.plant("calls", "{oops").await;
    assert_eq!(rig.settled().await, 2);
    for _ in 0..2 {
        let _ = direct.respond(rig.deferred("ping", json!({})).to_string()).await;
    }
    let guarded = Endpoint::new(direct, SUBJECT).tokens(Tokens::new(["sesame"]));
    let (client, _serving) = serve(&rig.server, guarded).await;
    ask(&client, rig.deferred("ping", json!({}))).await;

    for series in [
        r#"rpc_callback_deliveries{outcome="delivered"} 2"#,
        r#"rpc_callback_deliveries{outcome="retried"} 3"#,
        r#"rpc_callback_deliveries{outcome="failed"} 2"#,
        r#"rpc_queue_dead_letters{queue="shop",stage="calls"} 1"#,
        r#"rpc_queue_dead_letters{queue="shop",stage="responses"} 1"#,
        r#"rpc_server_refusals{rpc_response_status_code="-32401"} 1"#,
    ] {
        assert!(shows(series), "{series} is not in {}", recorder.handle().render());
    }
}
