//! An endpoint, and the ways to set it up.

use std::sync::Arc;
use std::time::Duration;

use http::{Method, StatusCode};
use rpc_core::{Responder, Tokens};
use tokio::sync::Semaphore;

use crate::guard::InvalidOrigin;
use crate::protocol::{Mounted, Protocol};
use crate::settings::Settings;

/// A responder at an HTTP path. It is a tower `Service`, and is cheap to clone.
///
/// [`serve`](Self::serve) runs it alone, and [`into_router`](Self::into_router) merges it into an
/// axum app.
#[derive(Clone, Debug)]
#[must_use]
pub struct Endpoint {
    pub(crate) settings: Arc<Settings>,
}

/// Longer than any server runs, and short enough to add to an `Instant`.
const FOR_EVER: Duration = Duration::from_secs(30 * 365 * 24 * 60 * 60);

impl Endpoint {
    /// Serves `responder` at `/api`.
    pub fn new(responder: Responder) -> Self {
        Self { settings: Arc::new(Settings::new(responder)) }
    }

    /// The responder that answers the calls.
    pub fn responder(&self) -> &Responder {
        &self.settings.responder
    }

    /// The path that calls are sent to.
    pub fn mounted_at(&self) -> &str {
        self.settings.mounted_at()
    }

    /// Serves at this path in place of `/api`.
    pub fn path(self, path: impl AsRef<str>) -> Self {
        let path = format!("/{}", path.as_ref().trim_start_matches('/'));
        self.change(|settings| settings.path = path.trim_end_matches('/').to_owned())
    }

    /// Serves `protocol` at `path`, such as `/mcp`, under this endpoint's origin check, tokens and
    /// limits. The path is counted from the root, and hides a route of the endpoint's own.
    ///
    /// Only POST is allowed there. A wrong token gets 401 as a missing one does, which is what
    /// clients of bearer tokens expect.
    pub fn protocol(self, path: impl AsRef<str>, protocol: impl Protocol) -> Self {
        let path = format!("/{}", path.as_ref().trim_matches('/'));
        self.change(|settings| {
            settings.protocols.retain(|mounted| mounted.path != path);
            settings.protocols.push(Mounted { path, protocol: Arc::new(protocol) });
        })
    }

    /// Lets pages on these origins call, such as `https://app.example.com`. `*` is any origin.
    ///
    /// # Errors
    ///
    /// If one is not a scheme, a host and an optional port.
    pub fn allow_origins(
        self,
        origins: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> Result<Self, InvalidOrigin> {
        let mut allowed = self.settings.origins.clone();
        origins.into_iter().try_for_each(|origin| allowed.allow(origin.as_ref()))?;
        Ok(self.change(|settings| settings.origins = allowed))
    }

    /// Wants one of `tokens` on every route, and gives its holder's identity to the methods.
    ///
    /// They replace any that were given before, with a warning if that leaves no verifier.
    pub fn tokens(self, tokens: Tokens) -> Self {
        let had_verifier = self.settings.access.tokens.as_ref().is_some_and(Tokens::has_verifier);
        if had_verifier && !tokens.has_verifier() {
            tracing::warn!(
                "the endpoint's tokens were replaced, so their verifier is no longer asked; to keep \
                 it beside a settings file's `security` section, give it to `Settings::verifier`"
            );
        }
        self.change(|settings| settings.access.tokens = Some(tokens))
    }

    /// Wants a token for these HTTP methods only. HEAD counts as GET, and a WebSocket upgrade as
    /// POST. With other methods a good token still gives an identity. An empty list guards them all.
    pub fn protected_methods(self, methods: impl IntoIterator<Item = Method>) -> Self {
        self.change(|settings| settings.access.protected = methods.into_iter().collect())
    }

    /// The status for a message of only notifications. It is 200, because 204 breaks some clients.
    pub fn notification_status(self, status: StatusCode) -> Self {
        self.change(|settings| settings.statuses.notification = status)
    }

    /// Sends a single call's error as 400, 401, 403, 404, 429 or 500 rather than 200. Off by default,
    /// because some clients then drop the error's body.
    pub fn error_statuses(self, on: bool) -> Self {
        self.change(|settings| settings.statuses.errors = on)
    }

    /// How many connections [`serve`](Self::serve) keeps at once. More wait to be accepted.
    /// 10,000 by default, and at least 1.
    ///
    /// A WebSocket counts until it has closed and its notifications have run. In an axum app this
    /// caps the WebSockets alone, and one more is answered 503.
    pub fn max_connections(self, connections: usize) -> Self {
        let connections = connections.clamp(1, u32::MAX as usize >> 3) as u32;
        self.change_server("max_connections", |settings| settings.max_connections = connections)
    }

    /// How many requests run at once, those whose client has gone included. One more is answered
    /// 503. 10,000 by default, and at least 1.
    pub fn max_concurrent_requests(self, requests: usize) -> Self {
        self.change(|settings| {
            settings.max_requests = requests.clamp(1, Semaphore::MAX_PERMITS);
            settings.requests = Arc::new(Semaphore::new(settings.max_requests));
        })
    }

    /// How many requests one HTTP/2 connection may have open at once. The client is told, and holds
    /// more back. 200 by default, and at least 1.
    pub fn max_concurrent_streams(self, streams: usize) -> Self {
        let streams = u32::try_from(streams.max(1)).unwrap_or(u32::MAX);
        self.change_server("max_concurrent_streams", |settings| settings.max_streams = streams)
    }

    /// How much memory the requests and replies of this endpoint and its clones take between them,
    /// over HTTP and WebSocket. 512 MiB by default, and never less than the responder's largest
    /// request or response.
    ///
    /// Past it a large request is answered 503, or on a WebSocket waits. A large result is replaced
    /// by a -32002 which says that its call has run, and a large event ends its subscription. Calls
    /// under 16 KiB are still answered.
    pub fn max_buffered_bytes(self, bytes: usize) -> Self {
        self.change(|settings| settings.budget = settings.responder.budget(bytes, "http"))
    }

    /// How long a connection may go without a request, or take over a request's head. A request's
    /// body may fall this far behind a pace of 16 KiB/s. A client that reads nothing of a reply for
    /// four times this long is closed. 30 s by default.
    ///
    /// A WebSocket is pinged once its client has been silent this long, and is closed after twice
    /// this long with no complete message, ping or pong. Back-pressure, during which the server
    /// does not read, is not counted. A quiet client that answers pings stays.
    pub fn idle_timeout(self, timeout: Duration) -> Self {
        self.change_server("idle_timeout", |settings| settings.idle_timeout = timeout.min(FOR_EVER))
    }

    /// How long [`serve_until`](Self::serve_until) waits for running calls. 30 s by default.
    pub fn shutdown_timeout(self, timeout: Duration) -> Self {
        self.change_server("shutdown_timeout", |settings| settings.shutdown_timeout = timeout)
    }

    /// Changes a setting that [`into_router`](Self::into_router) has to warn about.
    pub(crate) fn change_server(
        self,
        name: &'static str,
        change: impl FnOnce(&mut Settings),
    ) -> Self {
        self.change(|settings| _ = settings.for_own_server.insert(name)).change(change)
    }

    pub(crate) fn change(mut self, change: impl FnOnce(&mut Settings)) -> Self {
        change(Arc::make_mut(&mut self.settings));
        self
    }
}
