//! Gives a request its turn before hyper hears that the client has stopped sending.
//!
//! hyper takes the end of input for a client that has gone, and may read it before it has polled
//! the request that came just ahead. A client such as `nc`, which closes its sending half and then
//! reads, would lose even an answer that needs no waiting.

use std::io;
use std::pin::Pin;
use std::task::{self, Poll, ready};

use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::net::TcpStream;
use tokio::net::tcp::OwnedReadHalf;

/// The socket, with the end of its input reported one poll late.
pub(super) fn late_eof(socket: TcpStream) -> impl AsyncRead + AsyncWrite + Unpin {
    let (reader, writer) = socket.into_split();
    tokio::io::join(LateEof { reader, has_ended: false }, writer)
}

struct LateEof {
    reader: OwnedReadHalf,
    has_ended: bool,
}

impl AsyncRead for LateEof {
    fn poll_read(
        mut self: Pin<&mut Self>,
        task: &mut task::Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let room = buffer.remaining();
        ready!(Pin::new(&mut self.reader).poll_read(task, buffer))?;
        if room > 0 && buffer.remaining() == room && !std::mem::replace(&mut self.has_ended, true) {
            task.waker().wake_by_ref();
            return Poll::Pending;
        }
        Poll::Ready(Ok(()))
    }
}
