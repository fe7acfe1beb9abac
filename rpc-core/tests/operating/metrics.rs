use std::future::pending;

use futures::FutureExt;
use metrics_exporter_prometheus::{PrometheusBuilder, PrometheusRecorder};
use rpc_core::metrics::with_local_recorder;
use rpc_core::{
    Builder, Context, Error, RateLimit, Responder, Stream, Subscriptions, rpc_subscription,
};
use serde_json::{Value, json};

const CALLS: &str = "rpc_server_call_duration_count";

#[rpc_subscription("watch", notify = "seen", unsubscribe = "unwatch", group = "metrics")]
fn watch() -> impl Stream<Item = u8> {
    futures::stream::pending()
}

fn builder() -> Builder {
    Responder::empty()
        .group("metrics")
        .function("fail", async |(code,): (i32,)| Err::<(), _>(Error::new(code, "as asked")))
        .function("long", async |(): ()| Ok::<_, Error>("x".repeat(600)))
        .function("hang", async |(): ()| pending::<Result<(), Error>>().await)
        .metrics(true)
}

struct Page(PrometheusRecorder);

impl Page {
    fn record(test: impl FnOnce(&Self)) {
        let page = Self(PrometheusBuilder::new().build_recorder());
        with_local_recorder(&page.0, || test(&page));
    }

    /// The samples of the series called `name` whose labels have all of `parts` in them.
    fn samples(&self, name: &str, parts: &[&str]) -> Vec<f64> {
        let text = self.0.handle().render();
        let lines = text.lines().filter(|line| line.split(['{', ' ']).next() == Some(name));
        let lines = lines.filter(|line| parts.iter().all(|part| line.contains(part)));
        lines.map(|line| line.rsplit(' ').next().unwrap().parse().unwrap()).collect()
    }
}

fn send(responder: &Responder, message: Value) {
    crate::ask(responder, &Context::new(), message).now_or_never().unwrap();
}

#[test]
fn calls_are_counted_by_method_and_code_on_every_way_through() {
    let generous = RateLimit::new(1000, std::time::Duration::from_secs(1));
    for builder in [builder(), builder().middleware(generous)] {
        Page::record(|page| {
            let responder = builder.build().unwrap();
            let messages = [
                json!({"id": 1, "method": "ping"}),
                json!({"method": "ping"}),
                json!({"id": 2, "method": "fail", "params": [4004]}),
                json!({"method": "fail", "params": [4004]}),
                json!({"id": 3, "method": "made up"}),
            ];
            send(&responder, json!(messages));
            messages.into_iter().for_each(|message| send(&responder, message));

            assert_eq!(page.samples(CALLS, &[r#"rpc_method="ping"}"#]), [4.0]);
            assert_eq!(page.samples(CALLS, &["\"fail\"", r#"status_code="4004""#]), [4.0]);
            assert_eq!(page.samples(CALLS, &["_OTHER", r#"error_type="-32601""#]), [2.0]);
            assert_eq!(page.samples(CALLS, &[]).len(), 3);
            assert_eq!(page.samples("rpc_server_batch_size_sum", &[]), [5.0]);
            assert_eq!(page.samples("rpc_server_active_calls", &[]), [0.0]);
        });
    }
}

#[test]
fn the_code_is_the_one_that_was_sent() {
    Page::record(|page| {
        let responder = builder().max_response_size(1000).build().unwrap();
        send(&responder, json!([{"id": 1, "method": "long"}, {"id": 2, "method": "long"}]));
        assert_eq!(page.samples(CALLS, &[r#""long"}"#]), [1.0]);
        assert_eq!(page.samples(CALLS, &["long", "-32002"]), [1.0]);
    });
}

#[test]
fn what_never_becomes_a_call_is_a_refusal() {
    Page::record(|page| {
        let responder = builder().max_batch_len(3).build().unwrap();
        drop(responder.respond("{").now_or_never());
        send(&responder, json!([1, 2, {"method": "ping"}]));
        send(&responder, json!([1, 2, 3, 4]));
        for (code, count) in [("-32700", 1.0), ("-32600", 2.0), ("-32002", 1.0)] {
            assert_eq!(page.samples("rpc_server_refusals", &[code]), [count], "{code}");
        }
        assert_eq!(page.samples(CALLS, &[]), [1.0]);
    });
}

#[test]
fn callers_cannot_make_labels_without_end() {
    Page::record(|page| {
        let fallback = async |_, _| Ok::<_, Error>(());
        let responder = builder().fallback(fallback).build().unwrap();
        for number in 0..100 {
            send(&responder, json!({"id": 1, "method": format!("made up {number}")}));
            send(&responder, json!({"id": 1, "method": "fail", "params": [number]}));
        }
        send(&responder, json!({"id": 1, "method": "fail"}));
        assert_eq!(page.samples(CALLS, &[r#"rpc_method="_OTHER""#]), [100.0]);
        assert_eq!(page.samples(CALLS, &[r#"status_code="_OTHER""#]), [68.0]);
        assert_eq!(page.samples(CALLS, &["-32602"]), [1.0]);
    });
}

#[test]
fn a_dropped_call_leaves_flight_as_cancelled() {
    Page::record(|page| {
        let responder = builder().build().unwrap();
        let mut call = Box::pin(responder.respond(r#"{"id":1,"method":"hang"}"#));
        assert!(call.as_mut().now_or_never().is_none());
        assert_eq!(page.samples("rpc_server_active_calls", &[]), [1.0]);
        drop(call);
        assert_eq!(page.samples("rpc_server_active_calls", &[]), [0.0]);
        assert_eq!(page.samples(CALLS, &["hang", "-32800"]), [1.0]);
    });
}

#[test]
fn a_subscription_counts_until_it_is_dropped() {
    Page::record(|page| {
        let responder = builder().build().unwrap();
        let request = responder.parse(r#"{"id":1,"method":"watch"}"#).unwrap();
        let (connection, context) = (Subscriptions::new(1), Context::new());
        let opened = connection.execute(&responder, request, &context).now_or_never();
        assert_eq!(page.samples("rpc_server_subscriptions", &[]), [1.0]);
        drop(opened);
        assert_eq!(page.samples("rpc_server_subscriptions", &[]), [0.0]);
    });
}

#[test]
fn nothing_is_recorded_unless_it_is_asked_for() {
    Page::record(|page| {
        let responder = builder().metrics(false).build().unwrap();
        send(&responder, json!([1, {"id": 1, "method": "ping"}]));
        assert_eq!(page.0.handle().render(), "");
    });
}
