//! The keys of a file, and what each does to a builder.
//!
//! Files outlive releases: a key may be added here, but none is renamed or given a new meaning.

#[cfg(feature = "callback")]
pub(crate) mod callbacks;
#[cfg(feature = "http")]
pub(crate) mod endpoint;
#[cfg(feature = "rate-limit")]
mod rate_limit;
pub(crate) mod responder;
pub(crate) mod tokens;

use crate::error::Result;
use crate::field::{Field, Section};

const ROOT: &[&str] = &[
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
    "trusted_proxies",
    "challenge_wrong_tokens",
    "metrics",
    "rate_limit",
];
const LIMITS: &[&str] = &[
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
const CONNECTION_LIMITS: &[&str] =
    &["max_concurrent_calls", "max_queued_calls", "max_subscriptions"];
const CALLBACKS: &[&str] = &["origins", "secret", "max_retry_after"];
const RATE_LIMIT: &[&str] = &["calls", "period", "burst", "costs"];
const SECURITY: &[&str] = &["protected_methods", "token_key_in_header", "clients_tokens"];
const TOKEN: &[&str] = &["token", "name", "scopes"];
const CALLABLE: &[&str] = &["name", "callable"];

/// The sections that more than one builder reads from.
pub(crate) struct Sections<'a> {
    root: Section<'a>,
    limits: Section<'a>,
    security: Section<'a>,
}

impl<'a> Sections<'a> {
    pub(crate) fn of(document: &Field<'a>) -> Result<Self> {
        let root = document.section(ROOT)?;
        let limits = root.section("limits", LIMITS)?;
        let security = root.section("security", SECURITY)?;
        let sections = Self { root, limits, security };
        sections.check_features()?;
        Ok(sections)
    }

    fn check_features(&self) -> Result<()> {
        let needs = [
            ("http", cfg!(feature = "http"), self.first_http_key()),
            ("callback", cfg!(feature = "callback"), self.root.get("callbacks")),
            ("metrics", cfg!(feature = "metrics"), self.root.get("metrics")),
            ("rate-limit", cfg!(feature = "rate-limit"), self.root.get("rate_limit")),
            ("websocket", cfg!(feature = "websocket"), self.limits.get("connection_limits")),
        ];
        for (feature, is_on, key) in needs {
            if let (false, Some(key)) = (is_on, key) {
                let mistake = format!("this program was built without the `{feature}` feature");
                return Err(key.place.error(mistake));
            }
        }
        Ok(())
    }

    /// The section that the application reads as its own type.
    pub(crate) fn app(&self) -> Option<&Field<'a>> {
        self.root.get("app")
    }

    /// The first key that only an HTTP endpoint can act on.
    pub(crate) fn first_http_key(&self) -> Option<&Field<'a>> {
        let fields = [
            self.root.get("path"),
            self.root.get("allow_origins"),
            self.root.get("health"),
            self.root.get("compression"),
            self.root.get("trusted_proxies"),
            self.root.get("challenge_wrong_tokens"),
            self.limits.get("shutdown_delay"),
            self.limits.get("max_connections"),
            self.limits.get("max_concurrent_requests"),
            self.limits.get("max_concurrent_streams"),
            self.limits.get("max_buffered_bytes"),
            self.limits.get("idle_timeout"),
            self.limits.get("shutdown_timeout"),
            self.limits.get("connection_limits"),
            self.security.get("protected_methods"),
        ];
        fields.into_iter().flatten().min_by_key(|field| field.line())
    }
}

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

/// Passes a setting to its builder method, if the file has it.
fn set<B, T>(builder: B, value: Option<T>, method: impl FnOnce(B, T) -> B) -> B {
    match value {
        Some(value) => method(builder, value),
        None => builder,
    }
}
