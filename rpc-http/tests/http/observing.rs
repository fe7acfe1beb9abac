//! What the endpoint tells an operator: metrics, traces and warnings.

use std::io::{Read, pipe};
use std::sync::Mutex;
use std::thread::sleep;
use std::time::Duration;

use metrics_exporter_prometheus::PrometheusBuilder;
use opentelemetry::trace::TracerProvider;
use opentelemetry_sdk::trace::{InMemorySpanExporter, SdkTracerProvider};
use rpc_core::metrics::with_local_recorder;
use rpc_http::{Endpoint, Tokens};
use tokio::net::TcpListener;
use tracing::subscriber::with_default;
use tracing_subscriber::layer::SubscriberExt;

use crate::client::{Client, PING, ask, post};
use crate::server::{endpoint, endpoint_of, gated};

/// Serves on this thread, whose recorder and subscriber are the test's, while `client` runs.
fn serve_here(endpoint: Endpoint, client: impl FnOnce(std::net::SocketAddr) + Send + 'static) {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
    runtime.block_on(async {
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let address = listener.local_addr().unwrap();
        let client = async { tokio::task::spawn_blocking(move || client(address)).await.unwrap() };
        endpoint.serve_until(listener, client).await.unwrap();
    });
}

#[test]
fn connections_and_refusals_are_counted() {
    let recorder = PrometheusBuilder::new().build_recorder();
    let page = recorder.handle();
    let shows = move |line: &str| {
        let is_there = |_| page.render().lines().any(|it| it == line);
        let is_shown = (0..2000).inspect(|_| sleep(Duration::from_millis(5))).any(is_there);
        assert!(is_shown, "no {line} in {}", page.render());
    };
    with_local_recorder(&recorder, || {
        let endpoint = endpoint_of(gated().0.metrics(true).max_request_size(100));
        serve_here(endpoint.tokens(Tokens::new(["secret"])), move |address| {
            let open = [Client::connect(address), Client::connect(address)];
            shows(r#"rpc_server_connections{transport="http"} 2"#);
            drop(open);
            let token = ["Authorization: Bearer secret"];
            post(address, &[], PING);
            post(address, &["Authorization: Bearer wrong"], PING);
            post(address, &token, "{");
            post(address, &token, " ".repeat(101));
            ask(address, "GET /made-up", &[], "");
            for code in [-32401, -32403, -32700, -32002, -32600] {
                shows(&format!(r#"rpc_server_refusals{{rpc_response_status_code="{code}"}} 1"#));
            }
            shows(r#"rpc_server_connections{transport="http"} 0"#);
        });
    });
}

#[test]
fn a_traceparent_header_is_the_parent_of_each_call() {
    const TRACE: &str = "4bf92f3577b34da6a3ce929d0e0e4736";
    const CALLER: &str = "00f067aa0ba902b7";
    let spans = InMemorySpanExporter::default();
    let provider = SdkTracerProvider::builder().with_simple_exporter(spans.clone()).build();
    let layer = rpc_core::tracing_opentelemetry::layer().with_tracer(provider.tracer("test"));
    // With a lone subscriber, other tests' threads could decide that nobody wants these spans.
    let _second = tracing::Dispatch::new(tracing_subscriber::registry());
    with_default(tracing_subscriber::registry().with(layer), || {
        serve_here(endpoint(), |address| {
            let parent = format!("traceparent: 00-{TRACE}-{CALLER}-01");
            post(address, &[&parent], format!("[{PING},{PING}]"));
            assert_eq!(post(address, &["traceparent: nonsense"], PING).verdict(), (200, 0));
        });
    });
    let spans = spans.get_finished_spans().unwrap();
    let is_child = spans.iter().map(|span| {
        span.span_context.trace_id().to_string() == TRACE
            && span.parent_span_id.to_string() == CALLER
    });
    assert_eq!(Vec::from_iter(is_child), [true, true, false]);
}

fn logged_by(work: impl FnOnce()) -> String {
    let ((mut reader, writer), mut log) = (pipe().unwrap(), String::new());
    with_default(tracing_subscriber::fmt().with_writer(Mutex::new(writer)).finish(), work);
    reader.read_to_string(&mut log).unwrap();
    log
}

#[test]
fn a_setting_that_cannot_hold_is_warned_of() {
    let log = logged_by(|| drop(endpoint().max_buffered_bytes(1024)));
    assert!(log.contains("max_buffered_bytes is raised from 1024 to"), "{log}");

    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
    let serve = async {
        let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await?;
        endpoint().health("/api").serve_until(listener, async {}).await
    };
    let log = logged_by(|| runtime.block_on(serve).unwrap());
    assert!(log.contains("there is no health route"), "{log}");
}

#[test]
fn into_router_names_the_settings_that_it_cannot_apply() {
    let log_of = |endpoint: Endpoint| logged_by(|| drop(endpoint.into_router::<()>()));
    assert_eq!(log_of(endpoint().compression(true).max_concurrent_requests(5)), "");
    let log = log_of(endpoint().max_connections(5).shutdown_timeout(Duration::from_secs(30)));
    assert!(log.contains("WARN") && log.contains(": max_connections, shutdown_timeout."), "{log}");
}
