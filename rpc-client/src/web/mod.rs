//! HTTP, and the WebSockets that start as it.

mod origin;
mod pool;
mod response;
mod tls;
mod url;

pub(crate) use origin::Origin;
pub(crate) use pool::Pool;
pub(crate) use tls::Trust;
pub(crate) use url::Url;
