use std::io;
use std::time::Duration;

use socket2::{SockRef, TcpKeepalive};
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::{TcpListener, tcp};

use super::Peer;

/// After this long a silence, the system starts to check that the client's machine is there.
const KEEPALIVE: Duration = Duration::from_secs(60);

/// What a [`Server`](crate::Server) accepts connections from: tokio's `TcpListener` or
/// `UnixListener`. For anything else, give each client a [`Connection`](crate::Connection).
pub trait Listener: Accept {}

/// Cannot be named outside this crate, which seals [`Listener`].
pub trait Accept: Send + Sync {
    #[doc(hidden)]
    type Reader: AsyncRead + Send + 'static;
    #[doc(hidden)]
    type Writer: AsyncWrite + Send + 'static;

    #[doc(hidden)]
    fn address(&self) -> io::Result<String>;

    #[doc(hidden)]
    fn next(&self) -> impl Future<Output = io::Result<(Self::Reader, Self::Writer, Peer)>> + Send;
}

impl Listener for TcpListener {}

impl Accept for TcpListener {
    type Reader = tcp::OwnedReadHalf;
    type Writer = tcp::OwnedWriteHalf;

    fn address(&self) -> io::Result<String> {
        Ok(self.local_addr()?.to_string())
    }

    async fn next(&self) -> io::Result<(Self::Reader, Self::Writer, Peer)> {
        let (stream, address) = self.accept().await?;
        // These fail only on a socket that is dead already, which the first read will tell.
        _ = stream.set_nodelay(true);
        _ = SockRef::from(&stream).set_tcp_keepalive(&TcpKeepalive::new().with_time(KEEPALIVE));
        let (reader, writer) = stream.into_split();
        Ok((reader, writer, Peer { address: Some(address), user_id: None }))
    }
}
