//! The keys that only HTTP has a use for.

use std::time::Duration;

use rpc_core::Tokens;
#[cfg(feature = "websocket")]
use rpc_http::ConnectionLimits;
use rpc_http::Endpoint;
use rpc_http::http::Method;

use super::{Sections, set};
use crate::error::{Place, Result};
use crate::field::{Field, scalar};

#[derive(Clone, Default)]
pub(crate) struct EndpointKeys {
    path: Option<String>,
    /// Only an endpoint can judge an origin, so each keeps its place until there is one.
    allow_origins: Vec<(String, Place)>,
    protected_methods: Option<Vec<Method>>,
    max_connections: Option<usize>,
    max_concurrent_requests: Option<usize>,
    max_concurrent_streams: Option<usize>,
    max_buffered_bytes: Option<usize>,
    idle_timeout: Option<Duration>,
    shutdown_timeout: Option<Duration>,
    shutdown_delay: Option<Duration>,
    health: Option<(String, Place)>,
    compression: Option<bool>,
    trust_proxies: Vec<(String, Place)>,
    challenge_wrong_tokens: Option<bool>,
    #[cfg(feature = "websocket")]
    connection_limits: Option<ConnectionLimits>,
}

impl EndpointKeys {
    pub(crate) fn read(Sections { root, limits, security }: &Sections<'_>) -> Result<Self> {
        let names = |key| -> Result<Vec<_>> {
            let items = root.items(key)?.into_iter();
            items.map(|item| Ok((item.parse(scalar::name)?, item.place))).collect()
        };
        let health = root.get("health").map(|it| Ok((it.parse(path)?, it.place.clone())));
        Ok(Self {
            path: root.parse("path", path)?,
            allow_origins: names("allow_origins")?,
            protected_methods: security.get("protected_methods").map(methods).transpose()?,
            max_connections: limits.parse("max_connections", scalar::positive_count)?,
            max_concurrent_requests: limits
                .parse("max_concurrent_requests", scalar::positive_count)?,
            max_concurrent_streams: limits
                .parse("max_concurrent_streams", scalar::positive_count)?,
            max_buffered_bytes: limits.parse("max_buffered_bytes", scalar::size)?,
            idle_timeout: limits.parse("idle_timeout", scalar::positive_duration)?,
            shutdown_timeout: limits.parse("shutdown_timeout", scalar::duration)?,
            shutdown_delay: limits.parse("shutdown_delay", scalar::duration)?,
            health: health.transpose()?,
            compression: root.parse("compression", scalar::switch)?,
            trust_proxies: names("trust_proxies")?,
            challenge_wrong_tokens: root.parse("challenge_wrong_tokens", scalar::switch)?,
            #[cfg(feature = "websocket")]
            connection_limits: limits.get("connection_limits").map(per_connection).transpose()?,
        })
    }

    pub(crate) fn apply(&self, mut endpoint: Endpoint, tokens: Option<Tokens>) -> Result<Endpoint> {
        endpoint = set(endpoint, tokens, Endpoint::tokens);
        endpoint = set(endpoint, self.protected_methods.clone(), Endpoint::protected_methods);
        endpoint = set(endpoint, self.path.as_ref(), Endpoint::path);
        endpoint = set(endpoint, self.max_connections, Endpoint::max_connections);
        endpoint = set(endpoint, self.max_concurrent_requests, Endpoint::max_concurrent_requests);
        endpoint = set(endpoint, self.max_concurrent_streams, Endpoint::max_concurrent_streams);
        endpoint = set(endpoint, self.max_buffered_bytes, Endpoint::max_buffered_bytes);
        endpoint = set(endpoint, self.idle_timeout, Endpoint::idle_timeout);
        endpoint = set(endpoint, self.shutdown_timeout, Endpoint::shutdown_timeout);
        endpoint = set(endpoint, self.shutdown_delay, Endpoint::shutdown_delay);
        endpoint = set(endpoint, self.compression, Endpoint::compression);
        endpoint = set(endpoint, self.challenge_wrong_tokens, Endpoint::challenge_wrong_tokens);
        if let Some((path, place)) = &self.health {
            if path.trim_end_matches('/') == endpoint.mounted_at().trim_end_matches('/') {
                return Err(place.error("is the path that calls are sent to"));
            }
            endpoint = endpoint.health(path);
        }
        for (proxy, place) in &self.trust_proxies {
            let mistake = "expected an IP address, or a network like \"10.0.0.0/8\"";
            endpoint = endpoint.trust_proxies([proxy]).map_err(|_| place.error(mistake))?;
        }
        #[cfg(feature = "websocket")]
        let endpoint = set(endpoint, self.connection_limits.clone(), Endpoint::connection_limits);
        self.allow_origins.iter().try_fold(endpoint, |endpoint, (origin, place)| {
            // The endpoint's own error quotes the text.
            let mistake = "expected \"*\" or an origin with no path, like \"https://example.com\"";
            endpoint.allow_origins([origin]).map_err(|_| place.error(mistake))
        })
    }
}

#[cfg(feature = "websocket")]
fn per_connection(section: &Field<'_>) -> Result<ConnectionLimits> {
    let section = section.section(crate::names::CONNECTION_LIMITS)?;
    let concurrent = section.parse("max_concurrent_calls", scalar::positive_count)?;
    let queued = section.parse("max_queued_calls", scalar::count)?;
    let subscriptions = section.parse("max_subscriptions", scalar::count)?;
    let limits = set(ConnectionLimits::new(), concurrent, ConnectionLimits::max_concurrent_calls);
    let limits = set(limits, queued, ConnectionLimits::max_queued_calls);
    Ok(set(limits, subscriptions, ConnectionLimits::max_subscriptions))
}

/// Refuses a path that clients would rewrite or escape, since no request would then match it.
fn path(text: &str) -> Result<String, &'static str> {
    let is_allowed = |it: char| it.is_ascii_alphanumeric() || "/-._~!$&'()*+,;=:@%".contains(it);
    let is_escape = |it: &str| it.bytes().take(2).filter(u8::is_ascii_hexdigit).count() == 2;
    if !text.starts_with('/') {
        Err("a path that starts with a slash, like \"/api\"")
    } else if !text.chars().all(is_allowed) || !text.split('%').skip(1).all(is_escape) {
        Err("a path with no query, and with spaces and other special characters percent-encoded")
    } else if text.contains("//") || text.split('/').any(|part| matches!(part, "." | "..")) {
        Err("a path with no \"//\", \".\" or \"..\" in it")
    } else {
        Ok(text.to_owned())
    }
}

fn methods(list: &Field<'_>) -> Result<Vec<Method>> {
    let methods: Vec<_> = list.items()?.iter().map(|it| it.parse(method)).collect::<Result<_>>()?;
    // An endpoint serves nothing by any other method.
    if !methods.contains(&Method::POST) && !methods.contains(&Method::GET) {
        let mistake = "would protect nothing: list POST or GET, or leave it out to protect all";
        return Err(list.place.error(mistake));
    }
    Ok(methods)
}

/// `Method` itself takes any word, and `POTS` or `post` would leave POST open.
fn method(text: &str) -> Result<Method, &'static str> {
    use Method as M;
    [M::GET, M::HEAD, M::POST, M::PUT, M::PATCH, M::DELETE, M::OPTIONS, M::CONNECT, M::TRACE]
        .into_iter()
        .find(|known| known.as_str().eq_ignore_ascii_case(text))
        .ok_or("an HTTP method, such as POST or GET")
}
