//! A client's settings, and the ways to finish one.

mod streams;
#[cfg(feature = "http")]
mod web;

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use futures_util::FutureExt;
use rpc_core::Responder;

use crate::client::{Client, TIMEOUT};
use crate::dial::{Backoff, Dialer, Keeper, Plan, Wire};
use crate::error::Error;
use crate::headers::Headers;
use crate::route::{Carrier, Route};
use crate::session::{Rules, Session};
use crate::transport::Transport;

/// Sets up a [`Client`]. The last step names the transport.
///
/// ```no_run
/// use std::time::Duration;
///
/// # #[cfg(feature = "http")] async fn example(token: String) -> Result<(), rpc_method::client::Error> {
/// let client = rpc_method::client::Client::builder()
///     .token(token)
///     .timeout(Duration::from_secs(5))
///     .connect("wss://example.com/api")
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
    responder: Option<Responder>,
    reconnects: bool,
    backoff: Backoff,
    rules: Rules,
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
            responder: None,
            reconnects: true,
            backoff: Backoff::new(Duration::from_millis(100), Duration::from_secs(10)),
            rules: Rules::default(),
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

    /// How many events wait for the reader of one subscription, within 32 MiB. Past that the oldest
    /// are dropped, and the reader is told. 4,096 by default, and at least 1.
    pub fn max_buffered_events(mut self, events: usize) -> Self {
        self.rules.max_buffered_events = events.max(1);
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

    /// Answers the calls and notifications that the server makes on a connection. Without one, its
    /// calls get -32601.
    pub fn responder(mut self, responder: Responder) -> Self {
        self.responder = Some(responder);
        self
    }

    /// Whether a lost connection is made again. It is by default. Turn it off if a connection holds
    /// state, such as a login, that a new one would lack.
    pub fn reconnect(mut self, on: bool) -> Self {
        self.reconnects = on;
        self
    }

    /// The pause before reconnecting, which doubles from `first` up to `longest`. 100 ms and 10 s by
    /// default. Each is shortened at random by up to a half.
    pub fn backoff(mut self, first: Duration, longest: Duration) -> Self {
        self.backoff = Backoff::new(first, longest);
        self
    }

    /// Whether a connection sends `$/cancelRequest` for a call that is dropped or times out. It does
    /// by default. Turn it off for a server that minds an unknown notification.
    pub fn send_cancellations(mut self, on: bool) -> Self {
        self.rules.sends_cancellations = on;
        self
    }

    /// A client whose messages a [`Transport`] of your own carries.
    pub fn transport(self, transport: impl Transport) -> Client {
        self.exchanging(Carrier::Custom(Box::new(transport)))
    }

    /// A client for whoever serves `subject` on a NATS broker. With the `nats` feature.
    ///
    /// A call to a subject that nobody serves is not sent. A notification is only published.
    #[cfg(feature = "nats")]
    pub fn nats(self, broker: async_nats::Client, subject: impl Into<String>) -> Client {
        self.transport(crate::nats::Nats { broker, subject: subject.into().into() })
    }

    fn exchanging(self, carrier: Carrier) -> Client {
        Client::new(Route::exchanges(carrier, self.headers, self.max_response_size), self.timeout)
    }

    /// Makes the first connection, so that a wrong address or token is an error here.
    async fn dialing<F>(
        self,
        mut connect: impl FnMut() -> F + Send + 'static,
    ) -> Result<Client, Error>
    where
        F: Future<Output = Result<Wire, Error>> + Send + 'static,
    {
        let connect = Box::new(move || connect().boxed());
        let mut dialer = Dialer { connect, timeout: self.connect_timeout, backoff: self.backoff };
        let wire = dialer.dial().await?;
        let dialer = self.reconnects.then_some(dialer);
        Ok(self.keeping(wire, dialer))
    }

    fn keeping(self, wire: Wire, dialer: Option<Dialer>) -> Client {
        let no_methods = || Responder::empty().build().expect("the built-in methods do not clash");
        let plan = Plan {
            session: Session::new(self.rules),
            responder: self.responder.unwrap_or_else(no_methods),
            max_message_size: self.max_response_size,
            dialer,
        };
        let keeper = Keeper::new(plan, wire);
        // The server may speak first.
        keeper.session();
        Client::new(Route::Kept(keeper), self.timeout)
    }
}

impl fmt::Debug for Builder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Builder")
            .field("timeout", &self.timeout)
            .field("connect_timeout", &self.connect_timeout)
            .field("keep_alive", &self.keep_alive)
            .field("max_response_size", &self.max_response_size)
            .field("reconnects", &self.reconnects)
            .finish_non_exhaustive()
    }
}
