//! Finds messages in a stream of bytes, and marks them in one.

mod content_length;
mod lines;
mod messages;
mod reader;
mod writer;

use bytes::BytesMut;
use content_length::ContentLength;
use lines::Lines;
use reader::Reader;
use rpc_core::Error;
use writer::Writer;

use crate::fault::Fault;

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
    pub(crate) fn read<R>(self, reader: R, limit: usize) -> Reader<R> {
        let syntax = match self {
            Self::Lines => Syntax::Lines(Lines::new(limit)),
            Self::ContentLength => Syntax::ContentLength(ContentLength::new(limit)),
        };
        Reader::new(reader, syntax)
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

impl Syntax {
    fn next(&mut self, input: &mut BytesMut) -> Option<Frame> {
        match self {
            Self::Lines(lines) => lines.next(input),
            Self::ContentLength(frames) => frames.next(input),
        }
    }

    fn last(&mut self, input: &mut BytesMut) -> Option<Frame> {
        match self {
            Self::Lines(lines) => lines.last(input),
            Self::ContentLength(frames) => frames.last(input),
        }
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
