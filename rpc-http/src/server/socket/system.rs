//! What only some systems offer.

use std::io::{self, IoSlice};

use socket2::SockRef;
use tokio::net::TcpStream;

/// Makes the socket count as writable only while it holds fewer than `bytes` that are unsent.
#[cfg(any(target_os = "linux", target_os = "android"))]
pub(super) fn limit_unsent(stream: &TcpStream, bytes: u32) -> io::Result<()> {
    SockRef::from(stream).set_tcp_notsent_lowat(bytes)
}

#[cfg(not(any(target_os = "linux", target_os = "android")))]
pub(super) fn limit_unsent(_: &TcpStream, _: u32) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

/// tokio's own vectored write raises SIGPIPE if the client has gone. Apple's systems have an option
/// on the socket instead of the flag, which tokio sets.
pub(super) fn send(stream: &TcpStream, slices: &[IoSlice<'_>]) -> io::Result<usize> {
    let flags = cfg_select! {
        all(unix, not(target_vendor = "apple")) => { libc::MSG_NOSIGNAL }
        _ => { 0 }
    };
    SockRef::from(stream).send_vectored_with_flags(&slices[..slices.len().min(1024)], flags)
}
