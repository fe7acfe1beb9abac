//! Clients for a URL.

use std::sync::Arc;

use rustls::ClientConfig;

use super::Builder;
use crate::client::Client;
use crate::error::Error;
use crate::route::Carrier;
use crate::web::{Origin, Pool, Trust, Url};

#[derive(Clone)]
pub(super) struct Settings {
    trust: Trust,
    max_connections: usize,
}

impl Default for Settings {
    fn default() -> Self {
        Self { trust: Trust::System, max_connections: 256 }
    }
}

/// With the `http` feature.
impl Client {
    /// A client with the default settings. See [`Builder::connect`].
    ///
    /// # Errors
    ///
    /// If the URL is wrong, or a WebSocket cannot be opened.
    pub async fn connect(url: impl AsRef<str>) -> Result<Self, Error> {
        Self::builder().connect(url).await
    }
}

/// With the `http` feature.
impl Builder {
    /// Trusts the authorities in this PEM text, in place of the system's.
    pub fn root_certificates(mut self, pem: impl Into<Vec<u8>>) -> Self {
        self.web.trust = Trust::Roots(pem.into());
        self
    }

    /// Sets all of TLS, as for a client certificate.
    pub fn tls(mut self, config: impl Into<Arc<ClientConfig>>) -> Self {
        self.web.trust = Trust::Config(config.into());
        self
    }

    /// How many HTTP requests are under way at once, each on a connection of its own. More wait for
    /// their turn. 256 by default, and at least 1.
    pub fn max_connections(mut self, connections: usize) -> Self {
        self.web.max_connections = connections.max(1);
        self
    }

    /// A client for an `http`, `https`, `ws` or `wss` URL. A user and a password in it are sent as
    /// basic authentication.
    ///
    /// A WebSocket is opened now. HTTP connects when it has a call to make.
    ///
    /// # Errors
    ///
    /// If the URL, a header or a certificate is wrong, or a WebSocket cannot be opened.
    pub async fn connect(mut self, url: impl AsRef<str>) -> Result<Client, Error> {
        let url = Url::parse(url.as_ref())?;
        url.add_headers(&mut self.headers.fixed)?;
        self.headers.current()?;
        let origin = Origin::new(&url, &self.web.trust, self.keep_alive)?;
        if url.is_websocket {
            return self.websocket(origin).await;
        }
        let pool = Pool::new(origin, self.web.max_connections, self.connect_timeout);
        Ok(self.exchanging(Carrier::Http(Box::new(pool))))
    }

    #[cfg(feature = "websocket")]
    async fn websocket(self, origin: Origin) -> Result<Client, Error> {
        let server = Arc::new((origin, self.headers.clone()));
        let limit = self.max_response_size;
        self.dialing(move || {
            let server = server.clone();
            async move { crate::web::open_websocket(&server.0, server.1.current()?, limit).await }
        })
        .await
    }

    #[cfg(not(feature = "websocket"))]
    async fn websocket(self, _: Origin) -> Result<Client, Error> {
        Err(Error::not_sent("a WebSocket needs the `websocket` feature of rpc-client"))
    }
}
