use std::io;
use std::time::Duration;

use socket2::{SockRef, TcpKeepalive};
use tokio::net::TcpStream;

use crate::error::Error;

/// Connects to `host:port`. The system probes the peer once it has been silent for `keep_alive`.
pub(crate) async fn connect(address: &str, keep_alive: Duration) -> Result<TcpStream, Error> {
    /// What every system takes.
    const PROBED_AFTER: [Duration; 2] = [Duration::from_secs(1), Duration::from_secs(2 * 60 * 60)];
    let probes = TcpKeepalive::new().with_time(keep_alive.clamp(PROBED_AFTER[0], PROBED_AFTER[1]));
    let connecting = async {
        let stream = TcpStream::connect(address).await?;
        stream.set_nodelay(true)?;
        SockRef::from(&stream).set_tcp_keepalive(&probes)?;
        io::Result::Ok(stream)
    };
    connecting
        .await
        .map_err(|cause| Error::not_sent(format!("cannot connect to {address}: {cause}")))
}
