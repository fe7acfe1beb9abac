//! Frames messages, and gathers them into few writes.

use std::io::{self, Write};
use std::pin::Pin;
use std::task::{self, Poll, ready};

use futures_util::Sink;
use tokio::io::AsyncWrite;

use super::Framing;

/// With this many bytes gathered, they are written before another message is taken.
const WRITE_SIZE: usize = 64 * 1024;

/// Holds a buffer only between a message and the next flush, so an idle connection has none.
pub(crate) struct Writer<W> {
    output: Pin<Box<W>>,
    framing: Framing,
    gathered: Vec<u8>,
    written: usize,
}

impl<W> Writer<W> {
    pub(super) fn new(output: W, framing: Framing) -> Self {
        Self { output: Box::pin(output), framing, gathered: Vec::new(), written: 0 }
    }
}

impl<W: AsyncWrite> Sink<Vec<u8>> for Writer<W> {
    type Error = io::Error;

    fn poll_ready(self: Pin<&mut Self>, task: &mut task::Context<'_>) -> Poll<io::Result<()>> {
        if self.gathered.len() < WRITE_SIZE { Poll::Ready(Ok(())) } else { self.poll_flush(task) }
    }

    fn start_send(mut self: Pin<&mut Self>, mut message: Vec<u8>) -> io::Result<()> {
        match self.framing {
            Framing::Lines => {
                join_lines(&mut message);
                message.reserve_exact(1);
                message.push(b'\n');
            }
            Framing::ContentLength => {
                write!(self.gathered, "Content-Length: {}\r\n\r\n", message.len())?;
            }
        }
        if self.gathered.is_empty() {
            self.gathered = message;
        } else {
            self.gathered.extend_from_slice(&message);
        }
        Ok(())
    }

    fn poll_flush(self: Pin<&mut Self>, task: &mut task::Context<'_>) -> Poll<io::Result<()>> {
        let Self { output, gathered, written, .. } = self.get_mut();
        while *written < gathered.len() {
            match ready!(output.as_mut().poll_write(task, &gathered[*written..]))? {
                0 => return Poll::Ready(Err(io::ErrorKind::WriteZero.into())),
                more => *written += more,
            }
        }
        (*gathered, *written) = (Vec::new(), 0);
        output.as_mut().poll_flush(task)
    }

    fn poll_close(mut self: Pin<&mut Self>, task: &mut task::Context<'_>) -> Poll<io::Result<()>> {
        ready!(self.as_mut().poll_flush(task))?;
        self.output.as_mut().poll_shutdown(task)
    }
}

/// A raw result may hold line breaks. In JSON they can only be space between tokens.
fn join_lines(mut json: &mut [u8]) {
    while let Some(at) = memchr::memchr2(b'\n', b'\r', json) {
        json[at] = b' ';
        json = &mut json[at..];
    }
}
