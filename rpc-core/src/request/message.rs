//! Reads a whole message: its size, its encoding, and the request or batch in it.

use super::envelope::Envelope;
use super::{BatchRequest, Id, InvalidRequest, Request};
use crate::Error;
use crate::json::{self, Flaw, MAX_DEPTH};

const BOM: &str = "\u{feff}";

/// What a message is held to.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Rules {
    pub(crate) max_size: usize,
    pub(crate) max_batch_len: usize,
    pub(crate) strict: bool,
}

/// Why reading stopped before the end.
enum Stop {
    Flaw(Flaw),
    BatchTooLong,
}

impl From<Flaw> for Stop {
    fn from(flaw: Flaw) -> Self {
        Self::Flaw(flaw)
    }
}

/// Checks all of `bytes` before it gives a request, so nothing of a broken message can run.
pub(crate) fn parse<'a>(bytes: &'a [u8], rules: &Rules) -> Result<Request<'a>, InvalidRequest> {
    if bytes.len() > rules.max_size {
        return Err(InvalidRequest {
            id: Id::NULL,
            error: Error::oversized_request(rules.max_size),
        });
    }
    let text = decode(bytes, rules.strict)?;
    let start = json::space(text.as_bytes(), 0);
    if json::byte(text.as_bytes(), start) == b'[' {
        return batch(text, start, rules).map(Request::Batch);
    }
    let mut envelope = Envelope::default();
    (envelope.scan(text, start, MAX_DEPTH).and_then(|at| end(text, at)))
        .map_err(|flaw| flawed(text, flaw))?;
    envelope.request(rules.strict).map(Request::Single)
}

#[inline(never)]
fn batch<'a>(
    text: &'a str,
    start: usize,
    rules: &Rules,
) -> Result<BatchRequest<'a>, InvalidRequest> {
    const SMALL_ENTRY: usize = 56;
    let mut entries = Vec::with_capacity((text.len() / SMALL_ENTRY).min(256));
    let scanned = json::elements(text.as_bytes(), start, |at| {
        if entries.len() == rules.max_batch_len {
            return Err(Stop::BatchTooLong);
        }
        let mut envelope = Envelope::default();
        let end = envelope.scan(text, at, MAX_DEPTH - 1)?;
        entries.push(envelope.request(rules.strict));
        Ok(end)
    });
    match scanned.and_then(|at| Ok(end(text, at)?)) {
        Ok(()) if entries.is_empty() => {
            Err(unreadable(Error::INVALID_REQUEST, "Invalid request: the batch is empty".into()))
        }
        Ok(()) => Ok(BatchRequest { entries, size: text.len() }),
        Err(Stop::Flaw(flaw)) => Err(flawed(text, flaw)),
        Err(Stop::BatchTooLong) => {
            let why =
                format!("Over a limit: the batch has more than {} entries", rules.max_batch_len);
            Err(unreadable(Error::OVER_LIMIT, why))
        }
    }
}

#[inline(always)]
fn decode(bytes: &[u8], strict: bool) -> Result<&str, InvalidRequest> {
    let Ok(text) = simdutf8::basic::from_utf8(bytes) else {
        return Err(misencoded(bytes));
    };
    match text.strip_prefix(BOM) {
        Some(_) if strict => Err(parse_error("a byte order mark is not allowed")),
        Some(rest) => Ok(rest),
        None => Ok(text),
    }
}

#[inline(always)]
fn end(text: &str, at: usize) -> Result<(), Flaw> {
    let at = json::space(text.as_bytes(), at);
    if at == text.len() { Ok(()) } else { Err(Flaw::Unexpected(at)) }
}

#[cold]
fn misencoded(bytes: &[u8]) -> InvalidRequest {
    wide_encoding(bytes).unwrap_or_else(|| {
        let valid = bytes.utf8_chunks().next().map_or("", |chunk| chunk.valid());
        parse_error(&format!("invalid UTF-8 at {}", position(valid)))
    })
}

/// Recognises UTF-16 and UTF-32 by their byte order mark, or by the zeros in an ASCII start.
fn wide_encoding(bytes: &[u8]) -> Option<InvalidRequest> {
    let encoding = match bytes {
        [0, 0, 0xfe, 0xff, ..] | [0xff, 0xfe, 0, 0, ..] => "UTF-32",
        [0, 0, 0, 1..=255, ..] | [1..=255, 0, 0, 0, ..] => "UTF-32",
        [0xfe, 0xff, ..] | [0xff, 0xfe, ..] | [0, 1..=255, 0, ..] | [1..=255, 0, _, 0, ..] => {
            "UTF-16"
        }
        _ => return None,
    };
    Some(parse_error(&format!("the message is {encoding}; send it as UTF-8")))
}

#[cold]
fn flawed(text: &str, flaw: Flaw) -> InvalidRequest {
    let (Flaw::Unexpected(at) | Flaw::TooDeep(at)) = flaw;
    let (before, after) = text.split_at(text.floor_char_boundary(at));
    let what = match (flaw, after.chars().next()) {
        (Flaw::TooDeep(_), _) => format!("nested deeper than {MAX_DEPTH} levels"),
        (_, Some(found)) => format!("unexpected {found:?}"),
        (_, None) => "unexpected end of the message".to_owned(),
    };
    wide_encoding(text.as_bytes())
        .unwrap_or_else(|| parse_error(&format!("{what} at {}", position(before))))
}

/// The place of the character that follows `before`.
fn position(before: &str) -> String {
    let line = memchr::memchr_iter(b'\n', before.as_bytes()).count() + 1;
    let column = before.rsplit('\n').next().unwrap_or_default().chars().count() + 1;
    format!("line {line} column {column}")
}

#[cold]
fn parse_error(why: &str) -> InvalidRequest {
    unreadable(Error::PARSE_ERROR, format!("Parse error: {why}"))
}

fn unreadable(code: i32, message: String) -> InvalidRequest {
    InvalidRequest { id: Id::NULL, error: Error::new(code, message) }
}
