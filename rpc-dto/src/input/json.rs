//! JSON text to a `Value`, with every digit kept.

use std::collections::HashSet;

use serde_json::Value;

use super::repeated_key;
use crate::coerce::{self, Decimal};
use crate::step::children;
use crate::{Error, ErrorKind};

/// Parses JSON text without losing any of it.
///
/// serde_json rounds a number that a `Value` cannot hold, such as an integer past 2^64. Here such
/// a number becomes text, which [`from_data`](crate::from_data) then reads whole or refuses.
///
/// ```
/// let data = rpc_method::dto::parse_json("[18446744073709551617, 2]")?;
/// assert_eq!(rpc_method::dto::from_data::<[u128; 2]>(&data)?, [(1 << 64) + 1, 2]);
/// # Ok::<(), rpc_method::dto::Error>(())
/// ```
///
/// # Errors
///
/// If the text is not JSON, is nested 128 levels deep, or repeats a key within one object.
pub fn parse_json(text: &str) -> Result<Value, Error> {
    let malformed = |error| Error::new(ErrorKind::Input, error);
    let Scan { quoted, members, .. } = Scan::of(text);
    if quoted.is_some() {
        // Quotes would shift an error's column, and make a key out of a number.
        serde_json::from_str::<serde::de::IgnoredAny>(text).map_err(malformed)?;
    }
    let text = quoted.as_deref().unwrap_or(text);
    let value = serde_json::from_str(text).map_err(malformed)?;
    if count_members(&value) == members { Ok(value) } else { Err(repeated_key::find(text)) }
}

/// The numbers of `text` that [`parse_json`] makes text of.
pub(crate) fn long_numbers(text: &str) -> HashSet<String> {
    Scan::of(text).long_numbers.into_iter().map(str::to_owned).collect()
}

struct Scan<'a> {
    long_numbers: Vec<&'a str>,
    /// The text with quotes around each number that would be rounded, if there is any.
    quoted: Option<String>,
    members: usize,
}

impl<'a> Scan<'a> {
    fn of(text: &'a str) -> Self {
        let mut long_numbers = Vec::new();
        let bytes = text.as_bytes();
        let (mut quoted, mut copied, mut members, mut at) = (String::new(), 0, 0, 0);
        while let Some(byte) = bytes.get(at) {
            let start = at;
            at += 1;
            match byte {
                b':' => members += 1,
                b'"' => at = end_of_string(bytes, at),
                b'-' | b'0'..=b'9' => {
                    at += bytes[at..].iter().take_while(|byte| is_in_number(**byte)).count();
                    if is_rounded(&text[start..at]) {
                        quoted.extend([&text[copied..start], "\"", &text[start..at], "\""]);
                        long_numbers.push(&text[start..at]);
                        copied = at;
                    }
                }
                _ => {}
            }
        }
        Self { long_numbers, quoted: (copied > 0).then(|| quoted + &text[copied..]), members }
    }
}

fn end_of_string(bytes: &[u8], mut at: usize) -> usize {
    while let Some(&byte) = bytes.get(at) {
        at += if byte == b'\\' { 2 } else { 1 };
        if byte == b'"' {
            break;
        }
    }
    at
}

fn is_in_number(byte: u8) -> bool {
    matches!(byte, b'0'..=b'9' | b'.' | b'e' | b'E' | b'+' | b'-')
}

fn is_rounded(number: &str) -> bool {
    let has_exponent = number.contains(['e', 'E']);
    // An `f64` holds any 15 digits.
    if number.len() <= 15 && !has_exponent || coerce::numbers_keep_digits() {
        return false;
    }
    if !has_exponent && !number.contains('.') {
        return number.parse::<u64>().is_err() && number.parse::<i64>().is_err();
    }
    let float = number.parse::<f64>().unwrap_or(f64::NAN);
    !Decimal::parse(number).is_some_and(|decimal| decimal.survives_as(float))
}

fn count_members(value: &Value) -> usize {
    let own = value.as_object().map_or(0, serde_json::Map::len);
    own + children(value).map(|(_, child)| count_members(child)).sum::<usize>()
}
