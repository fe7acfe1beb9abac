//! Unix sockets.

use std::io::{self, ErrorKind};
use std::os::unix::fs::FileTypeExt;
use std::path::Path;
use std::pin::Pin;
use std::task::{self, Poll, ready};

use rustix::net::{SendFlags, send};
use tokio::io::{AsyncRead, ReadBuf};
use tokio::net::{UnixListener, UnixStream, unix};

use super::Peer;
use super::listener::{Accept, Listener};

/// Apple's systems have an option on the socket instead, which tokio sets.
const NO_SIGPIPE: SendFlags = cfg_select! {
    target_vendor = "apple" => { SendFlags::empty() }
    _ => { SendFlags::NOSIGNAL }
};

/// Listens on a Unix socket at `path`, in place of one that an earlier server left behind.
///
/// The file's permissions decide who can connect. It stays when the listener is dropped.
///
/// # Errors
///
/// [`AddrInUse`](ErrorKind::AddrInUse) if a server is listening there or the file is no socket,
/// and whatever else keeps it from binding. Each error names the path.
pub async fn bind_unix(path: impl AsRef<Path>) -> io::Result<UnixListener> {
    let path = path.as_ref();
    let bound = match UnixListener::bind(path) {
        Err(error) if error.kind() == ErrorKind::AddrInUse => {
            remove_stale(path).await.and_then(|()| UnixListener::bind(path))
        }
        bound => bound,
    };
    bound.map_err(|error| {
        io::Error::new(error.kind(), format!("cannot listen on {}: {error}", path.display()))
    })
}

async fn remove_stale(path: &Path) -> io::Result<()> {
    if !path.symlink_metadata()?.file_type().is_socket() {
        return Err(io::Error::new(ErrorKind::AddrInUse, "the file there is not a socket"));
    }
    match UnixStream::connect(path).await {
        Err(error) if error.kind() == ErrorKind::ConnectionRefused => std::fs::remove_file(path),
        // A server whose backlog is full would have the connection wait.
        Err(error) if error.kind() != ErrorKind::WouldBlock => Err(error),
        _ => Err(io::Error::new(ErrorKind::AddrInUse, "another server is listening there")),
    }
}

impl Listener for UnixListener {}

impl Accept for UnixListener {
    type Reader = Reader;
    type Writer = unix::OwnedWriteHalf;
    const TRANSPORT: &'static str = "unix";

    fn address(&self) -> io::Result<String> {
        Ok(format!("{:?}", self.local_addr()?))
    }

    async fn next(&self) -> io::Result<(Reader, Self::Writer, Peer)> {
        let (stream, _) = self.accept().await?;
        let user_id = stream.peer_cred().ok().map(|credentials| credentials.uid());
        let (reader, writer) = stream.into_split();
        Ok((Reader(reader), writer, Peer { address: None, user_id }))
    }
}

/// Tells a client that has gone from one that has only finished writing, which TCP cannot.
#[derive(Debug)]
pub struct Reader(unix::OwnedReadHalf);

impl AsyncRead for Reader {
    fn poll_read(
        mut self: Pin<&mut Self>,
        task: &mut task::Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let room = buffer.remaining();
        ready!(Pin::new(&mut self.0).poll_read(task, buffer))?;
        let has_ended = buffer.remaining() == room;
        match has_ended.then(|| send(self.0.as_ref(), &[], NO_SIGPIPE)) {
            Some(Err(error)) if error.kind() == ErrorKind::BrokenPipe => {
                Poll::Ready(Err(error.into()))
            }
            _ => Poll::Ready(Ok(())),
        }
    }
}
