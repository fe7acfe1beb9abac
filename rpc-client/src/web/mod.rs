//! HTTP, and the WebSockets that start as it.

#[cfg(feature = "websocket")]
mod handshake;
mod origin;
mod pool;
mod response;
#[cfg(feature = "websocket")]
mod socket;
mod tls;
mod url;

#[cfg(feature = "websocket")]
pub(crate) use handshake::open_websocket;
pub(crate) use origin::Origin;
pub(crate) use pool::Pool;
pub(crate) use tls::Trust;
pub(crate) use url::Url;
