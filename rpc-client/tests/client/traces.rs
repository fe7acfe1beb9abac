use opentelemetry::trace::{TraceContextExt, TracerProvider};
use opentelemetry_sdk::trace::SdkTracerProvider;
use rpc_client::Call;
use rpc_core::tracing_opentelemetry::{OpenTelemetrySpanExt, layer};
use tracing::Instrument;
use tracing_subscriber::layer::SubscriberExt;

use crate::rig::over_http;
use crate::service::server;

#[tokio::test]
async fn the_current_span_goes_out_as_traceparent() {
    let tracer = SdkTracerProvider::builder().build().tracer("test");
    let subscriber = tracing_subscriber::registry().with(layer().with_tracer(tracer));
    let _default = tracing::subscriber::set_default(subscriber);
    let client = over_http(&server()).await;
    let sent = || client.call(Call::<Option<String>>::new("header").params(["traceparent"]));
    assert_eq!(sent().await.unwrap(), None);

    let span = tracing::info_span!("checkout");
    let own = span.context().span().span_context().clone();
    let expected = format!("00-{}-{}-01", own.trace_id(), own.span_id());
    assert_eq!(sent().instrument(span).await.unwrap(), Some(expected));
}
