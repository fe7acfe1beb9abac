//! The request to stop that a service manager or a terminal sends.

use std::io;

use tokio::runtime::Handle;

/// Resolves when the process gets SIGTERM or Ctrl-C. Give it to any transport's `serve_until`.
///
/// Inside a tokio runtime it listens from the moment of this call, and elsewhere from its first
/// poll. From then on those signals no longer end the process by themselves. Each future that was
/// made hears the signal, so several servers can have one each. Off Unix it hears Ctrl-C alone.
///
/// ```no_run
/// # #[tokio::main] async fn main() {
/// let shutdown = rpc_method::shutdown_signal();
/// println!("ready");
/// shutdown.await;
/// # }
/// ```
///
/// # Panics
///
/// In a runtime that was built without I/O.
pub fn shutdown_signal() -> impl Future<Output = ()> + Send + 'static {
    let early = Handle::try_current().is_ok().then(listen);
    async move {
        match early.unwrap_or_else(listen) {
            Ok(next) => {
                let signal = next.await;
                tracing::info!(signal, "shutting down");
            }
            // Resolving would stop a server that nobody has asked to stop.
            Err(error) => {
                tracing::error!(%error, "cannot listen for signals; there will be no clean stop");
                std::future::pending().await
            }
        }
    }
}

#[cfg(unix)]
fn listen() -> io::Result<impl Future<Output = &'static str>> {
    use futures_util::future::{Either, select};
    use tokio::signal::unix::{SignalKind, signal};

    let mut terminate = signal(SignalKind::terminate())?;
    let mut interrupt = signal(SignalKind::interrupt())?;
    Ok(async move {
        match select(std::pin::pin!(terminate.recv()), std::pin::pin!(interrupt.recv())).await {
            Either::Left(_) => "SIGTERM",
            Either::Right(_) => "SIGINT",
        }
    })
}

#[cfg(windows)]
fn listen() -> io::Result<impl Future<Output = &'static str>> {
    let mut interrupt = tokio::signal::windows::ctrl_c()?;
    Ok(async move {
        interrupt.recv().await;
        "Ctrl-C"
    })
}
