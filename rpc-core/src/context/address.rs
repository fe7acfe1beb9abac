use std::net::IpAddr;

/// Where a call comes from: the socket's peer, or the client that a trusted proxy names.
///
/// HTTP, WebSocket and TCP put it in each call's [`Context`](crate::Context).
///
/// ```
/// use rpc_method::{ClientAddress, Context, rpc_method};
///
/// #[rpc_method("whereami")]
/// fn whereami(#[context] context: &Context) -> Option<String> {
///     Some(context.get::<ClientAddress>()?.ip().to_string())
/// }
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ClientAddress(IpAddr);

impl ClientAddress {
    /// An IPv4 address that a dual-stack socket reports as IPv6 is taken as IPv4.
    pub fn new(ip: IpAddr) -> Self {
        Self(ip.to_canonical())
    }

    /// The address.
    pub fn ip(self) -> IpAddr {
        self.0
    }
}
