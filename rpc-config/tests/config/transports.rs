//! No key is left without effect, whichever transport and features a program has.

use rpc_config::Settings;
use rpc_core::Responder;

const HTTP_ONLY: [(&str, &str); 14] = [
    ("path", "'/rpc'"),
    ("allow_origins", "['*']"),
    ("health", "'/health'"),
    ("compression", "true"),
    ("trust_proxies", "['::1']"),
    ("challenge_wrong_tokens", "true"),
    ("limits.shutdown_delay", "'1s'"),
    ("limits.max_connections", "1"),
    ("limits.max_concurrent_requests", "1"),
    ("limits.max_concurrent_streams", "1"),
    ("limits.max_buffered_bytes", "1"),
    ("limits.idle_timeout", "'1s'"),
    ("limits.shutdown_timeout", "'1s'"),
    ("security.protected_methods", "['POST']"),
];

#[test]
fn a_key_for_http_is_refused_where_there_is_none() {
    let why = if cfg!(feature = "http") { "does not speak HTTP" } else { "`http` feature" };
    for (key, value) in HTTP_ONLY {
        let text = format!("security.clients_tokens = ['a']\n{key} = {value}");
        let built =
            Settings::from_toml(&text).and_then(|it| it.responder_and_tokens(Responder::builder()));
        let error = built.unwrap_err().to_string();
        assert!(error.starts_with(&format!("line 2: {key}: ")) && error.contains(why), "{error}");
    }
}

#[tokio::test]
async fn tokens_are_handed_over_or_nothing_is_built() {
    let settings = Settings::from_yaml("\nsecurity: {clients_tokens: [sesame]}").unwrap();
    let error = settings.responder(Responder::builder()).unwrap_err().to_string();
    assert_eq!(error, "line 2: security: would be ignored, as this server checks no tokens");

    let (_, tokens) = settings.responder_and_tokens(Responder::builder()).unwrap();
    assert_eq!(tokens.unwrap().verify(Some(b"sesame")).await.unwrap().name(), "client-1");
}

#[cfg(not(feature = "callback"))]
#[test]
fn callbacks_are_refused_without_their_feature() {
    let error = Settings::from_yaml("callbacks: {origins: []}").unwrap_err().to_string();
    assert!(error.starts_with("line 1: callbacks: ") && error.contains("`callback` feature"));
}

#[cfg(all(feature = "http", not(feature = "websocket")))]
#[test]
fn connection_limits_are_refused_without_their_feature() {
    let error = Settings::from_yaml("limits: {connection_limits: {}}").unwrap_err().to_string();
    assert!(error.starts_with("line 1: limits.connection_limits: "), "{error}");
    assert!(error.contains("`websocket` feature"), "{error}");
}

#[cfg(feature = "callback")]
#[test]
fn the_cap_on_retry_after_reaches_the_callbacks() {
    let settings = Settings::from_yaml("callbacks: {origins: [], max_retry_after: 45s}").unwrap();
    assert!(format!("{:?}", settings.callbacks()).contains("max_retry_after: 45s"));
}
