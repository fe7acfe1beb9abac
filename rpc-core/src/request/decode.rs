//! Decodes one param where it lies in the message.

use std::borrow::Cow;

use serde::Deserialize;
use serde_json::Deserializer;

use crate::error::Problem;
use crate::{Error, json};

/// Decodes the value that `json` starts with. Gives it and the length of its JSON.
#[inline(always)]
pub(crate) fn decode_leading<'a, T: Deserialize<'a>>(json: &'a str) -> Result<(T, usize), Problem> {
    let mut values = Deserializer::from_str(json).into_iter();
    match values.next() {
        Some(Ok(value)) => Ok((value, values.byte_offset())),
        _ => Err(locate::<T>(json)),
    }
}

/// Decodes a second time, tracking the path, which would slow every good call down.
#[cold]
fn locate<'a, T: Deserialize<'a>>(json: &'a str) -> Problem {
    match serde_path_to_error::deserialize::<_, T>(&mut Deserializer::from_str(json)) {
        Err(error) => Problem::from_serde(error),
        // The value was read up to a `.` or an `e`.
        Ok(_) => Problem::no_wide_integer(String::new()),
    }
}

/// The text of a param's quoted key.
#[inline]
pub(crate) fn name_of(key: &str) -> Result<Cow<'_, str>, Error> {
    json::unquote(key).ok_or_else(|| Error::invalid_param(key, "this name is not valid Unicode"))
}
