use std::net::SocketAddr;

/// The other end of a connection that a [`Server`](crate::Server) accepted.
///
/// ```
/// use rpc_method::stream::Peer;
/// use rpc_method::{Context, rpc_method};
///
/// #[rpc_method("whereami")]
/// fn whereami(#[context] context: &Context) -> Option<String> {
///     Some(context.get::<Peer>()?.address()?.to_string())
/// }
/// ```
#[derive(Clone, Debug)]
pub struct Peer {
    pub(super) address: Option<SocketAddr>,
    pub(super) user_id: Option<u32>,
}

impl Peer {
    /// Over TCP, the client's address.
    pub fn address(&self) -> Option<SocketAddr> {
        self.address
    }

    /// Over a Unix socket, the user that the client runs as, which the system vouches for.
    pub fn user_id(&self) -> Option<u32> {
        self.user_id
    }
}
