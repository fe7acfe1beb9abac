//! The settings for running an endpoint in production.

use std::time::Duration;

use axum::Router;

use crate::compress::Compressor;
use crate::{Endpoint, InvalidProxy};

/// Operating. All of this is off by default.
impl Endpoint {
    /// Serves `router` at every path that is not the endpoint's, under the same cap on connections,
    /// time-outs and shutdown. Its handlers can extract `ConnectInfo<SocketAddr>`.
    ///
    /// The endpoint's tokens, origin check and limits on messages do not apply to it.
    ///
    /// ```
    /// use rpc_method::http::Endpoint;
    /// use rpc_method::http::axum::{Router, routing::get};
    ///
    /// let routes = Router::new().route("/version", get(async || "1.4.0"));
    /// let endpoint = Endpoint::new(rpc_method::Responder::builder().build()?).routes(routes);
    /// # Ok::<_, rpc_method::BuildError>(())
    /// ```
    ///
    /// # Panics
    ///
    /// A second router is merged with the first, which panics as [`Router::merge`] does.
    #[track_caller]
    pub fn routes(self, router: Router) -> Self {
        let router = match self.settings.beside.router.clone() {
            Some(earlier) => earlier.merge(router),
            None => router,
        };
        // This turns the handlers into routes once, and not for each request.
        self.change(|settings| settings.beside.router = Some(router.with_state(())))
    }

    /// Answers GET and HEAD at `path`, such as `/health`, with 200, and with 503 once shutdown has
    /// begun. It needs no token. The path is counted from the root, and must not be one of the
    /// endpoint's own, which come first.
    pub fn health(self, path: impl AsRef<str>) -> Self {
        let path = format!("/{}", path.as_ref().trim_start_matches('/'));
        self.change_server("health", |settings| settings.beside.health = Some(path))
    }

    /// How long [`serve_until`](Self::serve_until) goes on as before, with only its
    /// [`health`](Self::health) route failing, so that a balancer can turn away from it.
    ///
    /// With a delay, connections also end in a way that no call can cross with: once the listener
    /// has closed, an idle one has as long again, up to 1 s, for a last request.
    pub fn shutdown_delay(self, delay: Duration) -> Self {
        self.change_server("shutdown_delay", |settings| settings.shutdown_delay = delay)
    }

    /// Whether replies and documents of 1 KiB or more are gzipped for clients that accept it.
    pub fn compression(self, on: bool) -> Self {
        self.change(|settings| settings.compressor = on.then(Compressor::new))
    }

    /// Believes the `X-Forwarded-For` of these addresses or networks, such as `10.0.0.0/8`. The
    /// client that they name is the calls' [`ClientAddress`](rpc_core::ClientAddress).
    ///
    /// # Errors
    ///
    /// If one is neither an IP address nor a network.
    pub fn trust_proxies(
        self,
        proxies: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> Result<Self, InvalidProxy> {
        let mut trusted = self.settings.proxies.clone();
        proxies.into_iter().try_for_each(|proxy| trusted.trust(proxy.as_ref()))?;
        Ok(self.change(|settings| settings.proxies = trusted))
    }

    /// Answers a wrong token with 401 and `WWW-Authenticate: Bearer error="invalid_token"` rather
    /// than 403. That is what makes an OAuth client refresh its token. The code stays -32403.
    pub fn challenge_wrong_tokens(self, on: bool) -> Self {
        self.change(|settings| settings.access.challenges = on)
    }
}
