//! Lets a balancer move its traffic elsewhere before the server drains.

use std::iter;
use std::net::SocketAddr;
use std::time::Duration;

use tokio::net::{TcpListener, TcpStream};

/// The longest that an idle connection is kept after the listener has closed.
pub(super) const GRACE: Duration = Duration::from_secs(1);

/// More than a listener's queue holds, so that only a flood reaches it.
const MAX_QUEUED: usize = 8192;

/// Closes the listener, and gives the connections that were waiting in it. The system would reset
/// those, and their clients may have sent a call already.
pub(super) fn close(listener: TcpListener) -> Vec<(TcpStream, SocketAddr)> {
    let Ok(listener) = listener.into_std() else { return Vec::new() };
    let queued: Vec<_> = iter::from_fn(|| listener.accept().ok()).take(MAX_QUEUED).collect();
    drop(listener);
    let adopt = |(socket, peer): (std::net::TcpStream, _)| {
        socket.set_nonblocking(true).ok()?;
        Some((TcpStream::from_std(socket).ok()?, peer))
    };
    queued.into_iter().filter_map(adopt).collect()
}
