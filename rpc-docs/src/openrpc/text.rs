//! The encodings that a document is saved in. Windows PowerShell's `>` writes UTF-16.

use std::borrow::Cow;

use crate::place::ReadError;

pub(super) fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, ReadError> {
    match bytes {
        [0xef, 0xbb, 0xbf, rest @ ..] => utf8(rest),
        [0xff, 0xfe, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => utf16(rest, u16::from_be_bytes),
        // JSON starts with an ASCII character, and holds no zero byte in UTF-8.
        [1..=0x7f, 0, ..] => utf16(bytes, u16::from_le_bytes),
        [0, 1..=0x7f, ..] => utf16(bytes, u16::from_be_bytes),
        _ => utf8(bytes),
    }
}

fn utf8(bytes: &[u8]) -> Result<Cow<'_, str>, ReadError> {
    str::from_utf8(bytes).map(Cow::from).map_err(|error| {
        ReadError(format!("not JSON: the text is not UTF-8 at byte {}", error.valid_up_to()))
    })
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<Cow<'_, str>, ReadError> {
    let (pairs, rest) = bytes.as_chunks();
    let mut text = String::new();
    let read = char::decode_utf16(pairs.iter().copied().map(unit))
        .try_for_each(|character| character.map(|character| text.push(character)));
    if read.is_err() || !rest.is_empty() {
        let line = text.split('\n').count();
        return Err(ReadError(format!("not JSON: the UTF-16 text is broken at line {line}")));
    }
    Ok(text.into())
}
