//! TCP sockets.

use std::io;
use std::pin::Pin;
use std::task::{self, Poll, ready};
use std::time::Duration;

use socket2::{SockRef, TcpKeepalive};
use tokio::io::AsyncWrite;
use tokio::net::{TcpListener, TcpStream, tcp};

use super::Peer;
use super::listener::{Accept, Listener};

/// After this long a silence, the system starts to check that the client's machine is there.
const KEEPALIVE: Duration = Duration::from_secs(60);
/// Any client's system takes this much without being asked.
const TAKEN_UNASKED: usize = 1024;

impl Listener for TcpListener {}

impl Accept for TcpListener {
    type Reader = tcp::OwnedReadHalf;
    type Writer = Writer;
    const TRANSPORT: &'static str = "tcp";

    fn address(&self) -> io::Result<String> {
        Ok(self.local_addr()?.to_string())
    }

    async fn next(&self) -> io::Result<(Self::Reader, Writer, Peer)> {
        let (stream, address) = self.accept().await?;
        // These fail only on a socket that is dead already, which the first read will tell.
        _ = stream.set_nodelay(true);
        _ = SockRef::from(&stream).set_tcp_keepalive(&TcpKeepalive::new().with_time(KEEPALIVE));
        let (reader, half) = stream.into_split();
        let writer = Writer { half, written: 0, twin: None };
        Ok((reader, writer, Peer { address: Some(address), user_id: None }))
    }

    /// Left alone, a waiting write goes on only after the client has read a megabyte or so.
    fn show_slow_progress(writer: &Writer) {
        _ = limit_unsent(writer.half.as_ref(), 128 * 1024);
    }
}

/// Its shutdown waits until the system has sent all that it was given, which a reset would destroy.
#[derive(Debug)]
pub struct Writer {
    half: tcp::OwnedWriteHalf,
    written: usize,
    /// The same socket, registered anew so that tokio does not remember it as writable.
    twin: Option<TcpStream>,
}

impl Writer {
    fn poll_sent(&mut self, task: &mut task::Context<'_>) -> Poll<io::Result<()>> {
        let twin = match &mut self.twin {
            Some(twin) => twin,
            none => {
                limit_unsent(self.half.as_ref(), 1)?;
                let twin = SockRef::from(self.half.as_ref()).try_clone()?;
                none.insert(TcpStream::from_std(twin.into())?)
            }
        };
        twin.poll_write_ready(task)
    }
}

impl AsyncWrite for Writer {
    fn poll_write(
        mut self: Pin<&mut Self>,
        task: &mut task::Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        let written = ready!(Pin::new(&mut self.half).poll_write(task, bytes))?;
        self.written = self.written.saturating_add(written);
        Poll::Ready(Ok(written))
    }

    fn poll_flush(self: Pin<&mut Self>, _: &mut task::Context<'_>) -> Poll<io::Result<()>> {
        Poll::Ready(Ok(()))
    }

    fn poll_shutdown(
        mut self: Pin<&mut Self>,
        task: &mut task::Context<'_>,
    ) -> Poll<io::Result<()>> {
        if self.written > TAKEN_UNASKED {
            // Where the system cannot tell, lingering has to do.
            _ = ready!(self.poll_sent(task));
            self.twin = None;
        }
        Pin::new(&mut self.half).poll_shutdown(task)
    }
}

/// Makes the socket count as writable only while it holds fewer than `bytes` that are unsent.
fn limit_unsent(_socket: &TcpStream, _bytes: u32) -> io::Result<()> {
    cfg_select! {
        any(target_os = "linux", target_os = "android") => {
            SockRef::from(_socket).set_tcp_notsent_lowat(_bytes)
        }
        _ => { Err(io::ErrorKind::Unsupported.into()) }
    }
}
