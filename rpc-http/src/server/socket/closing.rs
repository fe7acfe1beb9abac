//! Closes a socket without a reset, which would destroy the replies that are still on their way.

use std::io;
use std::time::Duration;

use socket2::SockRef;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;
use tokio::time::timeout;

use super::system::limit_unsent;
use crate::pace::{self, Unwanted};

/// How long the system is given to send what it holds. It goes on after the close.
const SENDING: Duration = Duration::from_secs(5);
/// How long bytes may be on their way.
const IN_FLIGHT: Duration = Duration::from_millis(500);
/// How far behind a client may fall that is still sending.
const PAUSE: Duration = Duration::from_secs(5);

/// Waits until the system has sent what it was given, where it can tell.
pub(super) fn sent(stream: &TcpStream) -> impl Future<Output = ()> + use<> {
    // The same socket, registered anew so that tokio does not remember it as writable.
    let twin = || -> io::Result<_> {
        limit_unsent(stream, 1)?;
        TcpStream::from_std(SockRef::from(stream).try_clone()?.into())
    };
    let twin = twin();
    async {
        if let Ok(twin) = twin {
            _ = timeout(SENDING, twin.writable()).await;
        }
    }
}

/// Throws input away until the client closes or falls silent.
pub(super) async fn linger(mut stream: TcpStream) {
    _ = stream.shutdown().await;
    if let Ok(Some(_)) = timeout(IN_FLIGHT, stream.skip()).await {
        pace::drain(&mut stream, PAUSE).await;
    }
}

impl Unwanted for TcpStream {
    async fn skip(&mut self) -> Option<usize> {
        self.readable().await.ok()?;
        self.read_buf(&mut Vec::with_capacity(16 * 1024)).await.ok().filter(|&read| read > 0)
    }
}
