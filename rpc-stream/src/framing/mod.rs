//! Finds messages in a stream of bytes, and marks them in one.

mod content_length;
mod lines;
mod writer;

use bytes::BytesMut;
use content_length::ContentLength;
use futures_util::{Stream, StreamExt};
use lines::Lines;
use rpc_core::Error;
use tokio::io::AsyncRead;
use tokio_util::codec::{Decoder, FramedRead};
use writer::Writer;

use crate::connection::Fault;

/// The least room that a read is given, and all that an idle connection keeps.
const READ_SIZE: usize = 4096;

/// How messages are told apart in a stream of bytes.
///
/// With either, a message over the responder's size limit is answered -32002 and passed over
/// without being kept. An HTTP request closes the connection, so a web page cannot make calls.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Framing {
    /// One message to a line, as in the Model Context Protocol. Blank lines are skipped.
    Lines,
    /// A `Content-Length` header and a blank line before each message, as in the Language Server
    /// Protocol. A broken header closes the connection.
    ContentLength,
}

impl Framing {
    pub(crate) fn read(
        self,
        reader: impl AsyncRead,
        limit: usize,
    ) -> impl Stream<Item = Result<BytesMut, Fault>> {
        let syntax = match self {
            Self::Lines => Syntax::Lines(Lines::new(limit)),
            Self::ContentLength => Syntax::ContentLength(ContentLength::new(limit)),
        };
        let frames = Frames { syntax, has_grown: false };
        FramedRead::with_capacity(reader, frames, READ_SIZE).map(Result::flatten)
    }

    pub(crate) fn write<W>(self, writer: W) -> Writer<W> {
        Writer::new(writer, self)
    }
}

/// A message, or what is wrong with the bytes in its place.
type Frame = Result<BytesMut, Fault>;

enum Syntax {
    Lines(Lines),
    ContentLength(ContentLength),
}

struct Frames {
    syntax: Syntax,
    has_grown: bool,
}

impl Decoder for Frames {
    type Item = Frame;
    type Error = Fault;

    fn decode(&mut self, input: &mut BytesMut) -> Result<Option<Frame>, Fault> {
        self.has_grown |= input.capacity() > 4 * READ_SIZE;
        let frame = match &mut self.syntax {
            Syntax::Lines(lines) => lines.next(input),
            Syntax::ContentLength(frames) => frames.next(input),
        };
        if frame.is_none() {
            // One large message should not cost memory for the rest of the connection's life.
            if input.is_empty() && std::mem::take(&mut self.has_grown) {
                *input = BytesMut::new();
            }
            input.reserve(READ_SIZE);
        }
        Ok(frame)
    }

    fn decode_eof(&mut self, input: &mut BytesMut) -> Result<Option<Frame>, Fault> {
        Ok(self.decode(input)?.or_else(|| match &mut self.syntax {
            Syntax::Lines(lines) => lines.last(input),
            Syntax::ContentLength(frames) => frames.last(input),
        }))
    }
}

fn too_large(limit: usize) -> Fault {
    Fault::Skipped(Error::oversized_request(limit))
}

fn broken(why: &str) -> Fault {
    Fault::Broken(Error::new(Error::PARSE_ERROR, format!("Parse error: {why}")))
}

/// Fails on an HTTP request line. The start of one is enough, since a page can make the rest
/// longer than any limit.
fn refuse_http(line: &[u8]) -> Result<(), Fault> {
    let method = line.iter().take_while(|byte| byte.is_ascii_uppercase()).count();
    let is_http = method > 0
        && line[method..].strip_prefix(b" ").is_some_and(|target| {
            target.starts_with(b"/") || memchr::memmem::find(target, b" HTTP/").is_some()
        });
    if is_http { Err(broken("this connection takes JSON-RPC, and not over HTTP")) } else { Ok(()) }
}
