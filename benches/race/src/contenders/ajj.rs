use anyhow::Result;
use axum::serve::ListenerExt;
use tokio::net::TcpListener;

use crate::workloads::Echo;

pub async fn serve(listener: TcpListener) -> Result<()> {
    let router = ajj::Router::<()>::new()
        .route("subtract", |(a, b): (i64, i64)| async move { Ok::<_, ()>(a - b) })
        .route("echo", |Echo { order }: Echo| async move { Ok::<_, ()>(order) });
    let listener = listener.tap_io(|socket| socket.set_nodelay(true).expect("a TCP socket"));
    Ok(axum::serve(listener, router.into_axum("/api")).await?)
}
