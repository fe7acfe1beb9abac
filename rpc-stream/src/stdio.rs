//! The connection that a process is born with.

use std::io;

use blocking::Unblock;
use rpc_core::Responder;
use tokio::io::{AsyncRead, AsyncWrite};
use tokio_util::compat::{FuturesAsyncReadCompatExt, FuturesAsyncWriteCompatExt};

use crate::{Connection, Framing};

const PIPE_CAPACITY: usize = 64 * 1024;

/// Serves standard input and output with default settings. See [`Connection::serve_stdio`].
///
/// # Errors
///
/// If standard input or output fails.
pub async fn serve_stdio(responder: Responder, framing: Framing) -> io::Result<()> {
    Connection::new(responder).serve_stdio(framing).await
}

impl Connection {
    /// Serves standard input and output, until the input ends and every call is answered.
    ///
    /// On Unix it takes both for itself, for the rest of the process's life: whatever a logger, a
    /// `println!` or a child process writes goes to standard error instead, and whatever else reads
    /// standard input finds it empty.
    ///
    /// # Errors
    ///
    /// If standard input or output fails.
    pub async fn serve_stdio(self, framing: Framing) -> io::Result<()> {
        let (reader, writer) = take_stdio()?;
        self.on_stdio().serve_io(reader, writer, framing).await
    }

    /// Ends as on standard input and output, for a protocol that reads and writes those itself.
    #[doc(hidden)]
    pub fn on_stdio(mut self) -> Self {
        self.is_stdio = true;
        self
    }
}

/// Standard input and output, taken as [`Connection::serve_stdio`] takes them. Call it once.
///
/// # Errors
///
/// If standard output cannot be redirected.
pub fn take_stdio() -> io::Result<(impl AsyncRead + Send + Unpin, impl AsyncWrite + Send + Unpin)> {
    // A runtime waits for tokio's own `stdin` when it is dropped, which is until the client
    // writes again. Nothing waits for these threads.
    let reader = Unblock::with_capacity(PIPE_CAPACITY, take_stdin()?);
    let writer = Unblock::with_capacity(PIPE_CAPACITY, take_stdout()?);
    Ok((reader.compat(), writer.compat_write()))
}

#[cfg(unix)]
fn take_stdin() -> io::Result<impl io::Read + Send> {
    let private = std::fs::File::from(rustix::stdio::stdin().try_clone_to_owned()?);
    rustix::stdio::dup2_stdin(std::fs::File::open("/dev/null")?)?;
    // If the program has read a line of its own, more may be left in the standard library's buffer.
    Ok(io::Read::chain(io::stdin(), private))
}

#[cfg(not(unix))]
fn take_stdin() -> io::Result<io::Stdin> {
    Ok(io::stdin())
}

#[cfg(unix)]
fn take_stdout() -> io::Result<std::fs::File> {
    let private = rustix::stdio::stdout().try_clone_to_owned()?;
    rustix::stdio::dup2_stdout(io::stderr())?;
    Ok(private.into())
}

#[cfg(not(unix))]
fn take_stdout() -> io::Result<io::Stdout> {
    Ok(io::stdout())
}
