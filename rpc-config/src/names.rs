//! The names of the keys in each section.
//!
//! Files outlive releases: a key may be added here, but none is renamed or given a new meaning.

pub(crate) const ROOT: &[&str] = &[
    "path",
    "limits",
    "references",
    "strict",
    "allow_origins",
    "callbacks",
    "security",
    "callables",
    "app",
    "spans",
    "health",
    "compression",
    "trust_proxies",
    "challenge_wrong_tokens",
    "metrics",
    "rate_limit",
];
pub(crate) const LIMITS: &[&str] = &[
    "max_request_size",
    "max_response_size",
    "max_batch_len",
    "batch_concurrency",
    "max_blocking_threads",
    "timeout",
    "max_connections",
    "max_concurrent_requests",
    "idle_timeout",
    "shutdown_timeout",
    "connection_limits",
    "shutdown_delay",
    "max_buffered_bytes",
    "max_concurrent_streams",
];
pub(crate) const CONNECTION_LIMITS: &[&str] =
    &["max_concurrent_calls", "max_queued_calls", "max_subscriptions"];
pub(crate) const CALLBACKS: &[&str] = &["origins", "secret", "max_retry_after"];
pub(crate) const RATE_LIMIT: &[&str] = &["calls", "period", "burst", "costs"];
pub(crate) const SECURITY: &[&str] =
    &["protected_methods", "token_key_in_header", "clients_tokens"];
pub(crate) const TOKEN: &[&str] = &["token", "name", "scopes"];
pub(crate) const CALLABLE: &[&str] = &["name", "callable"];

/// Whether some section has this key.
pub(crate) fn exists(key: &str) -> bool {
    [ROOT, LIMITS, CONNECTION_LIMITS, CALLBACKS, RATE_LIMIT, SECURITY, TOKEN, CALLABLE]
        .iter()
        .any(|keys| keys.contains(&key))
}

/// Whether a key that is unknown in `section` could be a secret, or a part of one. YAML makes keys
/// of the token in `- sesame: admin` and of the second one in `{clients_tokens: open, sesame}`.
pub(crate) fn may_be_secret(section: &str, key: &str, has_value: bool) -> bool {
    let is_like_a_key = key.chars().all(|it| it.is_ascii_lowercase() || it == '_');
    match section {
        _ if exists(key) => false,
        "security" | "callbacks" => !(has_value && is_like_a_key),
        // A space that is missing after a colon joins the value to its key.
        _ => section.starts_with("security") || key.contains([':', '=']),
    }
}
