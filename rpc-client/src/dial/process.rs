//! A child process as a connection.

use std::io;
use std::pin::Pin;
use std::process::Stdio;
use std::task::{self, Poll};

use futures_util::FutureExt;
use rpc_stream::Framing;
use tokio::io::AsyncWrite;
use tokio::process::{ChildStdin, Command};
use tokio::time::timeout;

use super::{CLOSING_TIME, Wire};
use crate::error::Error;

pub(crate) fn spawn(mut command: Command, framing: Framing) -> Result<Wire, Error> {
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).kill_on_drop(true);
    let mut child = command.spawn().map_err(|cause| {
        let program = command.as_std().get_program().display();
        Error::not_sent(format!("cannot start {program}: {cause}"))
    })?;
    let output = child.stdout.take().expect("it was asked for as a pipe");
    let input = Input(child.stdin.take());
    Ok(Box::new(move |connection| {
        async move {
            let served = connection.serve_io(output, input, framing).await;
            match timeout(CLOSING_TIME, child.wait()).await {
                Ok(Ok(status)) if status.success() => {}
                Ok(Ok(status)) => tracing::warn!(%status, "a child process failed"),
                _ => child.kill().await?,
            }
            served
        }
        .boxed()
    }))
}

/// A child's input. Shutting it down closes the pipe, which tokio's own does not.
struct Input(Option<ChildStdin>);

impl AsyncWrite for Input {
    fn poll_write(
        mut self: Pin<&mut Self>,
        task: &mut task::Context<'_>,
        bytes: &[u8],
    ) -> Poll<io::Result<usize>> {
        Pin::new(self.0.as_mut().ok_or(io::ErrorKind::BrokenPipe)?).poll_write(task, bytes)
    }

    fn poll_flush(mut self: Pin<&mut Self>, task: &mut task::Context<'_>) -> Poll<io::Result<()>> {
        self.0.as_mut().map_or(Poll::Ready(Ok(())), |pipe| Pin::new(pipe).poll_flush(task))
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, _: &mut task::Context<'_>) -> Poll<io::Result<()>> {
        self.0 = None;
        Poll::Ready(Ok(()))
    }
}
