use std::net::SocketAddr;
use std::sync::Arc;
use std::{fmt, mem};

use axum::extract::ConnectInfo;
use http::request::Parts;
use http::{Extensions, HeaderMap, HeaderValue};
use rpc_core::{ClientAddress, Context, TraceParent};

use crate::connection::Connection;
use crate::proxies::Proxies;

/// The HTTP request that a call came in, which a method gets from its context.
///
/// ```
/// use rpc_method::http::HttpInfo;
/// use rpc_method::{Context, rpc_method};
///
/// #[rpc_method("language")]
/// fn language(#[context] context: &Context) -> Option<&str> {
///     context.get::<HttpInfo>()?.header("Accept-Language")
/// }
/// ```
pub struct HttpInfo {
    headers: HeaderMap,
    extensions: Extensions,
    peer: Option<SocketAddr>,
}

impl HttpInfo {
    /// The first header of this name, if it is visible ASCII.
    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers.get(name)?.to_str().ok()
    }

    /// All the headers.
    pub fn headers(&self) -> &HeaderMap {
        &self.headers
    }

    /// What tower layers in front of the endpoint added to the request.
    pub fn extensions(&self) -> &Extensions {
        &self.extensions
    }

    /// The other end of the socket, which behind a proxy is the proxy: the client is the context's
    /// [`ClientAddress`]. In an axum app it is known only with
    /// `into_make_service_with_connect_info::<SocketAddr>()`.
    pub fn peer(&self) -> Option<SocketAddr> {
        self.peer
    }
}

/// Moves what a request's head tells its calls into their context. What a tower layer has found out
/// already is kept.
pub(crate) fn describe(
    mut context: Context,
    head: &mut Parts,
    connection: Option<&Arc<Connection>>,
    proxies: &Proxies,
) -> Context {
    let header = |name: &str| head.headers.get(name).map(HeaderValue::as_bytes);
    let parent = TraceParent::from_headers(header);
    if let Some(parent) = parent.filter(|_| context.get::<TraceParent>().is_none()) {
        context = context.with(parent);
    }
    describe_caller(context, head, connection, proxies)
}

/// Leaves the trace out, for a WebSocket: one trace for all of its calls would have no end.
pub(crate) fn describe_caller(
    mut context: Context,
    head: &mut Parts,
    connection: Option<&Arc<Connection>>,
    proxies: &Proxies,
) -> Context {
    let peer = connection.map(|connection| connection.peer).or_else(|| peer_in(head));
    let (headers, extensions) = (mem::take(&mut head.headers), mem::take(&mut head.extensions));
    if let Some(peer) = peer.filter(|_| context.get::<ClientAddress>().is_none()) {
        context = context.with(ClientAddress::new(proxies.client(peer.ip(), &headers)));
    }
    context.with(HttpInfo { headers, extensions, peer })
}

/// The peer's address as an axum app tells it.
pub(crate) fn peer_in(head: &Parts) -> Option<SocketAddr> {
    head.extensions.get().map(|ConnectInfo(peer)| *peer)
}

/// Leaves the headers' values out, since they hold tokens and cookies.
impl fmt::Debug for HttpInfo {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names: Vec<_> = self.headers.keys().collect();
        f.debug_struct("HttpInfo").field("peer", &self.peer).field("headers", &names).finish()
    }
}
