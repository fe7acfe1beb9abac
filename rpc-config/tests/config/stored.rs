//! The fixtures are files as operators have them. Add to them, and never change what is there.

use std::time::Duration;

use rpc_callback::Callbacks;
use rpc_config::Settings;
use rpc_core::{Builder, Identity, Responder, Spans, Tokens};
use rpc_http::Endpoint;
use rpc_http::http::Method;
use serde_json::json;

use crate::{call, holder, load};

const SECRET: &str = "whsec_MDEyMzQ1Njc4OTAxMjM0NTY3ODkwMTIz";

const FIXTURES: [(&str, &str); 2] = [
    ("every-key.yaml", include_str!("fixtures/every-key.yaml")),
    ("every-key.toml", include_str!("fixtures/every-key.toml")),
];

const WEBSOCKET: &str = include_str!("fixtures/websocket.yaml");
pub(crate) const OPERATING: &str = include_str!("fixtures/operating.yaml");

/// All that an endpoint and its responder were told. `Debug` has it, beside some addresses.
pub(crate) fn state(endpoint: &Endpoint) -> Vec<String> {
    let shown = format!("{endpoint:#?}");
    shown.lines().filter(|line| !line.contains("0x")).map(|line| line.trim().to_owned()).collect()
}

fn responder_by_hand() -> Builder {
    Responder::builder()
        .references(true)
        .strict(true)
        .max_request_size(2 << 20)
        .max_response_size(8_000_000)
        .max_batch_len(100)
        .batch_concurrency(16)
        .max_blocking_threads(32)
        .timeout(Duration::from_millis(1500))
}

fn endpoint_by_hand(endpoint: Endpoint) -> Endpoint {
    let operator = Identity::new("operator").with_scopes(["admin"]);
    endpoint
        .path("/rpc")
        .max_connections(2000)
        .max_concurrent_requests(500)
        .idle_timeout(Duration::from_secs(120))
        .shutdown_timeout(Duration::from_secs(10))
        .protected_methods([Method::POST])
        .tokens(Tokens::new(["one"]).grant("two", operator).token_header("X-Api-Key"))
        .allow_origins(["https://app.example.com"])
        .unwrap()
}

#[test]
fn spans_are_chosen_by_name() {
    for (name, spans) in [("full", Spans::Full), ("Brief", Spans::Brief), ("none", Spans::None)] {
        let settings = Settings::from_yaml(&format!("spans: {name}")).unwrap();
        let expected = Endpoint::new(Responder::builder().spans(spans).build().unwrap());
        assert_eq!(state(&settings.endpoint(Responder::builder()).unwrap()), state(&expected));
    }
    let error = Settings::from_yaml("spans: off").unwrap_err();
    assert_eq!(error.to_string(), "line 1: spans: expected full, brief or none");
}

#[tokio::test]
async fn a_file_with_every_key_does_what_the_builder_methods_do() {
    let responder = responder_by_hand().expose("gross", "tax::add").build().unwrap();
    let expected = endpoint_by_hand(Endpoint::new(responder));
    let callbacks =
        Callbacks::allow(["http://hooks.example.com:8080"]).unwrap().secret(SECRET).ok();
    for (name, text) in FIXTURES {
        let text = text.replace("${SHOP_TOKEN}", "one").replace("${OPERATOR_TOKEN}", "two");
        let settings = load(name, text.replace("${CALLBACK_SECRET}", SECRET)).unwrap();
        let endpoint = settings.endpoint(Responder::builder()).unwrap();
        assert_eq!(state(&endpoint), state(&expected));
        assert_eq!(format!("{:?}", settings.callbacks()), format!("{callbacks:?}"));
        assert_eq!(holder(&settings, "two").await.unwrap().name(), "operator");
        assert_eq!(call(endpoint.responder(), "gross", json!([500])).await["result"], 600);
    }
}

#[cfg(feature = "websocket")]
#[test]
fn connection_limits_do_what_their_builder_methods_do() {
    let limits = rpc_http::ConnectionLimits::new().max_concurrent_calls(8).max_queued_calls(64);
    let expected = Endpoint::new(Responder::builder().build().unwrap());
    let expected = expected.connection_limits(limits.max_subscriptions(4));
    let endpoint = load("s.yaml", WEBSOCKET).unwrap().endpoint(Responder::builder()).unwrap();
    assert_eq!(state(&endpoint), state(&expected));
}

#[test]
fn the_fixtures_have_every_key_that_an_error_offers() {
    for section in ["", "limits.", "callbacks.", "security."] {
        let error = Settings::from_toml(&format!("{section}x = 1")).unwrap_err().to_string();
        for key in error.split_once("the keys here are ").unwrap().1.split(", ") {
            let is_in_both = FIXTURES.iter().all(|(_, text)| text.contains(key));
            assert!(is_in_both || WEBSOCKET.contains(key) || OPERATING.contains(key), "{key}");
        }
    }
}

#[test]
fn keys_that_are_left_out_leave_the_builders_alone() {
    let expected = endpoint_by_hand(Endpoint::new(responder_by_hand().build().unwrap()));
    for text in ["", "# nothing yet", "limits:\nallow_origins:\ncallables:"] {
        let settings = Settings::from_yaml(text).unwrap();
        let endpoint = settings.endpoint_with(responder_by_hand(), endpoint_by_hand).unwrap();
        assert_eq!(state(&endpoint), state(&expected));
    }
}

#[test]
fn keys_that_are_there_overrule_the_builders() {
    let responder = responder_by_hand().strict(false).max_batch_len(0).build().unwrap();
    let expected = endpoint_by_hand(Endpoint::new(responder)).path("/");
    let settings = Settings::from_yaml("{path: /, strict: false, limits: {max_batch_len: 0}}");
    let endpoint = settings.unwrap().endpoint_with(responder_by_hand(), endpoint_by_hand).unwrap();
    assert_eq!(state(&endpoint), state(&expected));
}
