//! The JSON grammar. Each function takes the offset of a token and gives the offset just past it.

use std::ops::Range;

/// How many arrays and objects may be open at once. serde_json stops at the same depth.
pub(crate) const MAX_DEPTH: u8 = 127;

/// Why text is not JSON, and at which offset.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Flaw {
    Unexpected(usize),
    TooDeep(usize),
}

type Scanned = Result<usize, Flaw>;

/// The byte at `at`. Past the end it is NUL, which no rule accepts.
#[inline(always)]
pub(crate) fn byte(json: &[u8], at: usize) -> u8 {
    json.get(at).copied().unwrap_or(0)
}

#[inline(always)]
pub(crate) fn space(json: &[u8], mut at: usize) -> usize {
    while matches!(byte(json, at), b' ' | b'\n' | b'\r' | b'\t') {
        at += 1;
    }
    at
}

/// Any value, inside which `room` more levels may be opened.
#[inline(always)]
pub(crate) fn value(json: &[u8], at: usize, room: u8) -> Scanned {
    match byte(json, at) {
        b'"' => string(json, at),
        b'0'..=b'9' => number(json, at),
        _ => other_value(json, at, room),
    }
}

fn other_value(json: &[u8], at: usize, room: u8) -> Scanned {
    match byte(json, at) {
        b'{' | b'[' if room == 0 => Err(Flaw::TooDeep(at)),
        b'{' => members(json, at, |_, at| value(json, at, room - 1)),
        b'[' => elements(json, at, |at| value(json, at, room - 1)),
        b'-' => number(json, at + 1),
        b't' => word(json, at, b"true"),
        b'f' => word(json, at, b"false"),
        b'n' => word(json, at, b"null"),
        _ => Err(Flaw::Unexpected(at)),
    }
}

/// The object at `at`. `member` is given each quoted key and consumes the value that follows it.
#[inline(always)]
pub(crate) fn members<E: From<Flaw>>(
    json: &[u8],
    at: usize,
    mut member: impl FnMut(Range<usize>, usize) -> Result<usize, E>,
) -> Result<usize, E> {
    let mut at = space(json, at + 1);
    if byte(json, at) == b'}' {
        return Ok(at + 1);
    }
    loop {
        let start = seek(json, at, b'"')?;
        let end = string(json, start)?;
        at = member(start..end, space(json, seek(json, end, b':')? + 1))?;
        match seek(json, at, b',') {
            Ok(comma) => at = comma + 1,
            Err(_) => return Ok(seek(json, at, b'}')? + 1),
        }
    }
}

/// The array at `at`. `element` consumes each of its values.
#[inline(always)]
pub(crate) fn elements<E: From<Flaw>>(
    json: &[u8],
    at: usize,
    mut element: impl FnMut(usize) -> Result<usize, E>,
) -> Result<usize, E> {
    let mut at = space(json, at + 1);
    if byte(json, at) == b']' {
        return Ok(at + 1);
    }
    loop {
        at = element(at)?;
        match seek(json, at, b',') {
            Ok(comma) => at = space(json, comma + 1),
            Err(_) => return Ok(seek(json, at, b']')? + 1),
        }
    }
}

/// The offset of `wanted`, which only white space may precede.
#[inline(always)]
fn seek(json: &[u8], at: usize, wanted: u8) -> Scanned {
    if byte(json, at) == wanted {
        return Ok(at);
    }
    let at = space(json, at);
    if byte(json, at) == wanted { Ok(at) } else { Err(Flaw::Unexpected(at)) }
}

/// The string whose opening quote is at `at`.
#[inline(always)]
pub(crate) fn string(json: &[u8], at: usize) -> Scanned {
    let mut at = at + 1;
    loop {
        at = plain_text(json, at);
        match byte(json, at) {
            b'"' => return Ok(at + 1),
            b'\\' => at = escape(json, at + 1)?,
            _ => return Err(Flaw::Unexpected(at)),
        }
    }
}

/// Skips to the next quote, backslash or control character, eight bytes at a time.
#[inline(always)]
fn plain_text(json: &[u8], mut at: usize) -> usize {
    while let Some(chunk) = json.get(at..at + 8).and_then(<[u8]>::first_chunk) {
        let found = specials(*chunk);
        if found != 0 {
            return at + found.trailing_zeros() as usize / 8;
        }
        at += 8;
    }
    while !matches!(byte(json, at), b'"' | b'\\' | 0..0x20) {
        at += 1;
    }
    at
}

/// Whether `text` goes between quotes as it is.
#[inline(always)]
pub(super) fn is_plain(text: &str) -> bool {
    let text = text.as_bytes();
    match text.last_chunk() {
        Some(last) => text.as_chunks().0.iter().chain([last]).all(|chunk| specials(*chunk) == 0),
        None => !text.iter().any(|byte| matches!(byte, b'"' | b'\\' | 0..0x20)),
    }
}

/// Zero, or else its lowest bit is in the first quote, backslash or control character.
#[inline(always)]
fn specials(chunk: [u8; 8]) -> u64 {
    const ONES: u64 = u64::MAX / 255;
    let word = u64::from_le_bytes(chunk);
    // Subtracting `n` sets the high bit of an ASCII byte below `n`. Flipping bit 1 turns the quote
    // into 0x20 and keeps the controls under it, so one subtraction finds both.
    let quotes_and_controls = (word ^ (ONES * 0x02)).wrapping_sub(ONES * 0x21);
    let backslashes = (word ^ (ONES * 0x5c)).wrapping_sub(ONES);
    (quotes_and_controls | backslashes) & !word & (ONES * 0x80)
}

fn escape(json: &[u8], at: usize) -> Scanned {
    match byte(json, at) {
        b'"' | b'\\' | b'/' | b'b' | b'f' | b'n' | b'r' | b't' => Ok(at + 1),
        b'u' => match (at + 1..at + 5).find(|&at| !byte(json, at).is_ascii_hexdigit()) {
            Some(at) => Err(Flaw::Unexpected(at)),
            None => Ok(at + 5),
        },
        _ => Err(Flaw::Unexpected(at)),
    }
}

/// A number, from just past its sign.
#[inline(always)]
fn number(json: &[u8], at: usize) -> Scanned {
    let mut at = if byte(json, at) == b'0' { at + 1 } else { digits(json, at)? };
    if byte(json, at) == b'.' {
        at = digits(json, at + 1)?;
    }
    if matches!(byte(json, at), b'e' | b'E') {
        let signed = matches!(byte(json, at + 1), b'+' | b'-');
        at = digits(json, at + 1 + usize::from(signed))?;
    }
    Ok(at)
}

#[inline(always)]
fn digits(json: &[u8], start: usize) -> Scanned {
    let mut at = start;
    while byte(json, at).is_ascii_digit() {
        at += 1;
    }
    if at > start { Ok(at) } else { Err(Flaw::Unexpected(at)) }
}

#[inline(always)]
fn word(json: &[u8], at: usize, word: &[u8]) -> Scanned {
    if json[at..].starts_with(word) { Ok(at + word.len()) } else { Err(Flaw::Unexpected(at)) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn plain_text_stops_at_exactly_the_special_bytes_in_every_position() {
        for filler in [b'a', b' ', b'!', b'#', b']', 0x7f, 0x80, 0xa2, 0xdc, 0xff] {
            for candidate in 0..=u8::MAX {
                for position in 0..19 {
                    let mut text = [filler; 19];
                    text[position] = candidate;
                    let special = matches!(candidate, b'"' | b'\\' | 0..0x20);
                    let expected = if special { position } else { text.len() };
                    assert_eq!(plain_text(&text, 0), expected, "{text:?}");
                }
            }
        }
    }

    #[test]
    fn nesting_stops_where_serde_json_stops() {
        for depth in [127, 128] {
            let text = "[".repeat(depth) + &"]".repeat(depth);
            let accepted = serde_json::from_str::<serde_json::Value>(&text).is_ok();
            assert_eq!(value(text.as_bytes(), 0, MAX_DEPTH).is_ok(), accepted);
        }
    }
}
