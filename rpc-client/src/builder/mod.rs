//! A client's settings, and the ways to finish one.

mod local;
#[cfg(feature = "http")]
mod web;

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use crate::client::{Client, TIMEOUT};
use crate::headers::Headers;
use crate::route::{Carrier, Route};
use crate::transport::Transport;

/// Sets up a [`Client`]. The last step names the transport.
///
/// ```no_run
/// use std::time::Duration;
///
/// # #[cfg(feature = "http")] async fn example(token: String) -> Result<(), rpc_client::Error> {
/// let client = rpc_client::Client::builder()
///     .token(token)
///     .timeout(Duration::from_secs(5))
///     .connect("https://example.com/api")
///     .await?;
/// # Ok(()) }
/// ```
#[derive(Clone)]
#[must_use = "it does nothing until it is given a transport"]
pub struct Builder {
    timeout: Duration,
    connect_timeout: Duration,
    keep_alive: Duration,
    max_response_size: usize,
    headers: Headers,
    #[cfg(feature = "http")]
    web: web::Settings,
}

impl Client {
    /// Starts with the default settings.
    pub fn builder() -> Builder {
        Builder {
            timeout: TIMEOUT,
            connect_timeout: Duration::from_secs(10),
            keep_alive: Duration::from_secs(30),
            max_response_size: 16 * 1024 * 1024,
            headers: Headers::default(),
            #[cfg(feature = "http")]
            web: web::Settings::default(),
        }
    }
}

impl Builder {
    /// How long a call may take, with any wait for a connection. 60 s by default.
    /// [`Client::with_timeout`] sets it for some calls only.
    pub fn timeout(mut self, timeout: Duration) -> Self {
        self.timeout = timeout;
        self
    }

    /// How long one attempt to connect may take, with its handshakes. 10 s by default.
    pub fn connect_timeout(mut self, timeout: Duration) -> Self {
        self.connect_timeout = timeout;
        self
    }

    /// After how long a silent server is checked on. 30 s by default.
    ///
    /// A WebSocket sends a ping, and counts as lost after as long again without a frame. On any
    /// TCP connection the system starts its own probes.
    pub fn keep_alive(mut self, silence: Duration) -> Self {
        self.keep_alive = silence;
        self
    }

    /// The longest reply in bytes, and on a connection the longest message. 16 MiB by default.
    pub fn max_response_size(mut self, bytes: usize) -> Self {
        self.max_response_size = bytes;
        self
    }

    /// Sends `Authorization: Bearer` with each request, or with a WebSocket's handshake.
    pub fn token(self, token: impl Into<String>) -> Self {
        let token = token.into();
        self.token_from(move || token.clone())
    }

    /// Like [`token`](Self::token), for one that expires: it is asked for each time it is sent.
    pub fn token_from(mut self, token: impl Fn() -> String + Send + Sync + 'static) -> Self {
        self.headers.token = Some(Arc::new(token));
        self
    }

    /// Sends a header with each request, or with a WebSocket's handshake.
    pub fn header(mut self, name: impl AsRef<str>, value: impl AsRef<str>) -> Self {
        self.headers.add(name.as_ref(), value.as_ref());
        self
    }

    /// A client whose messages a [`Transport`] of your own carries.
    pub fn transport(self, transport: impl Transport) -> Client {
        self.exchanging(Carrier::Custom(Box::new(transport)))
    }

    fn exchanging(self, carrier: Carrier) -> Client {
        Client::new(Route::exchanges(carrier, self.headers, self.max_response_size), self.timeout)
    }
}

impl fmt::Debug for Builder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Builder")
            .field("timeout", &self.timeout)
            .field("connect_timeout", &self.connect_timeout)
            .field("keep_alive", &self.keep_alive)
            .field("max_response_size", &self.max_response_size)
            .finish_non_exhaustive()
    }
}
