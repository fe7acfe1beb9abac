use std::io;

use tokio::io::{AsyncRead, AsyncWrite};

use super::Peer;

/// What a [`Server`](crate::Server) accepts connections from: tokio's `TcpListener` or
/// `UnixListener`. For anything else, give each client a [`Connection`](crate::Connection).
pub trait Listener: Accept {}

/// Cannot be named outside this crate, which seals [`Listener`].
pub trait Accept: Send + Sync {
    #[doc(hidden)]
    type Reader: AsyncRead + Send + 'static;
    #[doc(hidden)]
    type Writer: AsyncWrite + Send + Unpin + 'static;
    /// Its name in metrics.
    #[doc(hidden)]
    const TRANSPORT: &'static str;

    #[doc(hidden)]
    fn address(&self) -> io::Result<String>;

    #[doc(hidden)]
    fn next(&self) -> impl Future<Output = io::Result<(Self::Reader, Self::Writer, Peer)>> + Send;

    /// Lets a write go on as soon as the client has read a little.
    #[doc(hidden)]
    fn show_slow_progress(_: &Self::Writer) {}
}
