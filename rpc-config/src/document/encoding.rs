//! Undoes what editors do to text: encodings, byte order marks and line ends.

use crate::error::{Place, Result, SettingsError};

/// Tells the encoding as YAML 1.2 does: by a byte order mark, or by the zeros around a first
/// character that is ASCII.
pub(super) fn decode(bytes: &[u8], file: &Place) -> Result<String> {
    let decoded = match bytes {
        [0, 0, 0xFE, 0xFF, ..] | [0, 0, 0, 1..=255, ..] => utf32(bytes, u32::from_be_bytes),
        [0xFF, 0xFE, 0, 0, ..] | [1..=255, 0, 0, 0, ..] => utf32(bytes, u32::from_le_bytes),
        [0xFE, 0xFF, ..] | [0, 1..=255, ..] => utf16(bytes, u16::from_be_bytes),
        [0xFF, 0xFE, ..] | [1..=255, 0, ..] => utf16(bytes, u16::from_le_bytes),
        _ => return utf8(bytes, file),
    };
    decoded.map_err(|before| error_after(&before, "broken UTF-16 or UTF-32", file))
}

/// Leaves no byte order mark, and `\n` as the only line end.
pub(super) fn clean(text: &str, file: &Place) -> Result<String> {
    let text = with_unix_line_ends(text.trim_start_matches('\u{FEFF}'));
    // A parser may take a NUL for the end of the file, and drop the sections after it.
    let is_stray = |it: char| it.is_control() && !matches!(it, '\n' | '\t');
    match text.char_indices().find(|(_, it)| is_stray(*it)) {
        Some((at, stray)) => {
            let mistake = format!("a stray control character, U+{:04X}", u32::from(stray));
            Err(error_after(&text[..at], &mistake, file))
        }
        None => Ok(text),
    }
}

fn with_unix_line_ends(text: &str) -> String {
    text.replace("\r\n", "\n").replace('\r', "\n")
}

/// Code pages cannot be told apart, and a wrong guess would change a token or a name.
fn utf8(bytes: &[u8], file: &Place) -> Result<String> {
    str::from_utf8(bytes).map(str::to_owned).map_err(|error| {
        let before = String::from_utf8_lossy(&bytes[..error.valid_up_to()]);
        error_after(&before, "not UTF-8, but perhaps a legacy code page such as Windows-1252", file)
    })
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, String> {
    let (units, rest) = bytes.as_chunks();
    gather(char::decode_utf16(units.iter().copied().map(unit)).map(Result::ok), rest)
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Result<String, String> {
    let (units, rest) = bytes.as_chunks();
    gather(units.iter().copied().map(unit).map(char::from_u32), rest)
}

/// Fails with the text that came before the fault.
fn gather(characters: impl Iterator<Item = Option<char>>, rest: &[u8]) -> Result<String, String> {
    let mut text = String::new();
    for character in characters {
        let Some(character) = character else { return Err(text) };
        text.push(character);
    }
    if rest.is_empty() { Ok(text) } else { Err(text) }
}

fn error_after(before: &str, mistake: &str, file: &Place) -> SettingsError {
    let line = with_unix_line_ends(before).matches('\n').count() + 1;
    file.on_line(line).error(format!("{mistake}; save the file as UTF-8 text"))
}
