//! Takes apart text that has already been scanned, and so is known to be JSON.

use std::borrow::Cow;

use super::scan::{self, Flaw, MAX_DEPTH};

/// The value that `json` starts with.
pub(crate) fn leading_value(json: &str) -> Result<&str, Flaw> {
    Ok(&json[..scan::value(json.as_bytes(), 0, MAX_DEPTH)?])
}

/// An object's quoted keys and its values, in order, repeats included.
pub(crate) fn entries(object: &str) -> Result<Vec<(&str, &str)>, Flaw> {
    let mut entries = Vec::new();
    scan::members(object.as_bytes(), 0, |key, at| {
        let value = leading_value(&object[at..])?;
        entries.push((&object[key], value));
        Ok::<_, Flaw>(at + value.len())
    })?;
    Ok(entries)
}

/// An array's values.
pub(crate) fn items(array: &str) -> Result<Vec<&str>, Flaw> {
    let mut items = Vec::new();
    scan::elements(array.as_bytes(), 0, |at| {
        let item = leading_value(&array[at..])?;
        items.push(item);
        Ok::<_, Flaw>(at + item.len())
    })?;
    Ok(items)
}

/// The text of a JSON string. `None` for any other value, and for half a surrogate pair.
#[inline]
pub(crate) fn unquote(json: &str) -> Option<Cow<'_, str>> {
    let text = json.strip_prefix('"')?.strip_suffix('"')?;
    if scan::is_plain(text) { Some(Cow::Borrowed(text)) } else { unescape(json) }
}

#[cold]
fn unescape(json: &str) -> Option<Cow<'static, str>> {
    serde_json::from_str(json).ok().map(Cow::Owned)
}

/// `text` as a JSON string.
pub(crate) fn quote(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}

/// Appends `text` as a JSON string.
pub(crate) fn push_quoted(json: &mut String, text: &str) {
    match scan::is_plain(text) {
        true => json.extend(["\"", text, "\""]),
        false => json.push_str(&quote(text)),
    }
}
