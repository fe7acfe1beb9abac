//! Reads messages that each follow a `Content-Length` header.

use bytes::{Buf, BytesMut};
use memchr::memchr;

use super::{Frame, broken, refuse_http, too_large};
use crate::fault::Fault;

const MAX_HEADER: usize = 8192;
const BOM: &[u8] = "\u{feff}".as_bytes();

pub(super) struct ContentLength {
    limit: usize,
    state: State,
}

#[derive(Clone, Copy)]
enum State {
    /// `size` counts the bytes of the header's lines so far.
    Header {
        size: usize,
        length: Option<u64>,
    },
    Body {
        length: usize,
    },
    Skipping {
        left: u64,
    },
}

const START: State = State::Header { size: 0, length: None };

impl ContentLength {
    pub(super) fn new(limit: usize) -> Self {
        Self { limit, state: START }
    }

    /// Takes the next message out of `input`, if all of it is there.
    pub(super) fn next(&mut self, input: &mut BytesMut) -> Option<Frame> {
        loop {
            match self.state {
                State::Header { size, length } => {
                    let room = MAX_HEADER - size;
                    let Some(end) = memchr(b'\n', &input[..input.len().min(room)]) else {
                        let too_long = || format!("the frame's header exceeds {MAX_HEADER} bytes");
                        return (input.len() >= room).then(|| Err(broken(&too_long())));
                    };
                    if let Err(fault) = self.header_line(&input.split_to(end + 1), size, length) {
                        return Some(Err(fault));
                    }
                }
                State::Body { length } if input.len() < length => return None,
                State::Body { length } => {
                    self.state = START;
                    return Some(Ok(input.split_to(length)));
                }
                State::Skipping { left } => match usize::try_from(left) {
                    Ok(left) if left <= input.len() => {
                        input.advance(left);
                        self.state = START;
                    }
                    _ => {
                        self.state = State::Skipping { left: left - input.len() as u64 };
                        input.clear();
                        return None;
                    }
                },
            }
        }
    }

    /// Reports a frame that the input ends in the middle of, unless it has had its error.
    pub(super) fn last(&mut self, input: &mut BytesMut) -> Option<Frame> {
        let rest = input.split();
        let why = match std::mem::replace(&mut self.state, START) {
            State::Header { size: 0, .. } if rest.trim_ascii().is_empty() => return None,
            State::Skipping { .. } => return None,
            State::Header { .. } => "the input ends within a frame's header".to_owned(),
            State::Body { length } => {
                format!("the input ends after {} of a message's {length} bytes", rest.len())
            }
        };
        Some(Err(broken(&why)))
    }

    fn header_line(&mut self, line: &[u8], size: usize, length: Option<u64>) -> Result<(), Fault> {
        let field = line.strip_prefix(BOM).unwrap_or(line).trim_ascii();
        self.state = match (field, length) {
            // Some clients end each message with a line break that they do not count.
            ([], _) if size == 0 => START,
            ([], None) => return Err(broken("the frame's header has no Content-Length")),
            ([], Some(length)) => match usize::try_from(length) {
                Ok(length) if length <= self.limit => State::Body { length },
                _ => {
                    self.state = State::Skipping { left: length };
                    return Err(too_large(self.limit));
                }
            },
            _ => match (length, content_length(field)?) {
                (Some(first), Some(second)) if first != second => {
                    return Err(broken("the frame's header has two values of Content-Length"));
                }
                (_, found) => State::Header { size: size + line.len(), length: found.or(length) },
            },
        };
        Ok(())
    }
}

/// The value of `field` if it is the `Content-Length`, and `None` if it is any other.
fn content_length(field: &[u8]) -> Result<Option<u64>, Fault> {
    refuse_http(field)?;
    let is_name = |name: &[u8]| {
        !name.is_empty() && name.iter().all(|it| it.is_ascii_alphanumeric() || b"-_.".contains(it))
    };
    let (name, value) = memchr(b':', field)
        .map(|colon| (field[..colon].trim_ascii(), field[colon + 1..].trim_ascii()))
        .filter(|(name, _)| is_name(name))
        .ok_or_else(|| broken("expected a frame's header, such as `Content-Length: 42`"))?;
    if !name.eq_ignore_ascii_case(b"Content-Length") {
        return Ok(None);
    }
    let digits = str::from_utf8(value).ok().filter(|value| !value.starts_with('+'));
    let length = digits.and_then(|digits| digits.parse().ok());
    length.map(Some).ok_or_else(|| broken("the frame's Content-Length is not a number of bytes"))
}
