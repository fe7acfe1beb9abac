//! A TCP relay that cuts its connections.

use std::net::SocketAddr;

use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, copy};
use tokio::net::TcpStream;

use crate::rig::listener;

/// Relays to `server`. `allowance` gives how many bytes each new connection carries to the server
/// and from it. It is cut when either is used up.
pub(crate) async fn relay(
    server: SocketAddr,
    mut allowance: impl FnMut() -> [u64; 2] + Send + 'static,
) -> SocketAddr {
    let (listener, address) = listener().await;
    tokio::spawn(async move {
        loop {
            let (mut front, [up, down]) = (listener.accept().await.unwrap().0, allowance());
            let mut back = TcpStream::connect(server).await.unwrap();
            [&front, &back].into_iter().for_each(|stream| stream.set_nodelay(true).unwrap());
            tokio::spawn(async move {
                let (front, back) = (front.split(), back.split());
                tokio::select! {
                    () = carry(front.0, back.1, up) => {}
                    () = carry(back.0, front.1, down) => {}
                }
            });
        }
    });
    address
}

async fn carry(from: impl AsyncRead + Unpin, mut to: impl AsyncWrite + Unpin, bytes: u64) {
    _ = copy(&mut from.take(bytes), &mut to).await;
}
