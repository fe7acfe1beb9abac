//! The keys for running in production.

use std::time::Duration;

use rpc_config::Settings;
use rpc_core::{RateLimit, Responder};
use rpc_http::Endpoint;
use serde_json::json;

use crate::stored::{OPERATING, state};
use crate::{call, start};

#[tokio::test]
async fn the_keys_do_what_their_builder_methods_do() {
    let limit = RateLimit::new(60, Duration::from_secs(86_400));
    let responder = Responder::builder().metrics(true).middleware(limit).build().unwrap();
    let expected = Endpoint::new(responder).health("/health").compression(true);
    let expected = expected.shutdown_delay(Duration::from_secs(5)).challenge_wrong_tokens(true);
    let expected = expected.max_buffered_bytes(1 << 30).max_concurrent_streams(16);
    let expected = expected.trust_proxies(["127.0.0.1", "10.0.0.0/8"]).unwrap();
    let settings = Settings::from_yaml(OPERATING).unwrap();
    for _ in 0..2 {
        let endpoint = settings.endpoint(Responder::builder()).unwrap();
        assert_eq!(state(&endpoint), state(&expected));
        let mut codes = Vec::new();
        for method in ["rpc.discover", "rpc.discover", "other", "other", "ping"] {
            codes.push(
                call(endpoint.responder(), method, json!([])).await["error"]["code"].as_i64(),
            );
        }
        assert_eq!(codes, [None, Some(-32429), Some(-32601), Some(-32429), None]);
    }
}

#[test]
fn a_mistake_is_named_by_its_key() {
    for (text, mistake) in [
        ("health: health", "health: expected a path that starts with a slash"),
        ("health: /api/", "health: is the path that calls are sent to"),
        ("trust_proxies: [nginx]", "trust_proxies[0]: expected an IP address"),
        ("rate_limit: {calls: 5}", r#"rate_limit: the key "period" is missing"#),
        ("rate_limit: {calls: 0, period: 1s}", "rate_limit.calls: expected a whole number, 1"),
        ("rate_limit: {calls: 5, period: 1s, costs: {a: 6}}", "rate_limit.costs.a: is more than"),
    ] {
        let error = start(Settings::from_yaml(text)).unwrap_err();
        assert!(error.starts_with(&format!("line 1: {mistake}")), "{error}");
    }
}
