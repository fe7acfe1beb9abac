//! Prometheus's page, on a route beside the endpoint.

use std::time::Duration;

use metrics_exporter_prometheus::{BuildError, Matcher, PrometheusBuilder};
use rpc_method::http::axum::{Router, routing::get};

const SECONDS: &[f64] = &[0.001, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1.0, 2.5, 5.0, 10.0];
const ENTRIES: &[f64] = &[1.0, 2.0, 5.0, 10.0, 100.0, 1000.0];

/// Installs the recorder, which must come before the responder is built.
pub(crate) fn install() -> Result<Router, BuildError> {
    let recorder = PrometheusBuilder::new()
        .with_recommended_naming(true)
        .set_buckets(SECONDS)?
        .set_buckets_for_metric(Matcher::Full("rpc.server.batch.size".into()), ENTRIES)?
        .install_recorder()?;

    // The recorder keeps every sample until this, or a scrape, adds it to its bucket.
    let upkeep = recorder.clone();
    tokio::spawn(async move {
        loop {
            tokio::time::sleep(Duration::from_secs(1)).await;
            upkeep.run_upkeep();
        }
    });

    let kind = [("Content-Type", "text/plain; version=0.0.4; charset=utf-8")];
    Ok(Router::new().route("/metrics", get(async move || (kind, recorder.render()))))
}
