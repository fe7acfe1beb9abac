//! The headers that repeat parts of the body. A gateway may have trusted them, so they must be true.

use std::borrow::Cow;

use axum::http::HeaderMap;
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use rpc_core::Error;
use serde_json::Value;
use serde_json::value::RawValue;

use crate::era::Era;
use crate::message::{Fields, excerpt};
use crate::schema::Mirrored;

const HEADER_MISMATCH: i32 = -32020;
const VERSION: &str = "MCP-Protocol-Version";

/// Checks the headers that every request has, and gives its era.
pub(super) fn check(headers: &HeaderMap, method: &str, fields: &Fields<'_>) -> Result<Era, Error> {
    let announced = only(headers, VERSION)?;
    if let Some(version) = &fields.meta.version {
        compare(VERSION, announced, Some(version))?;
    }
    let era = Era::of(method, &fields.meta, announced)?;
    // A legacy host sends neither of these. One that does is held to them all the same.
    let is_due = |header: Option<&str>| era == Era::Modern || header.is_some();
    let named = only(headers, "Mcp-Method")?;
    if is_due(named) {
        compare("Mcp-Method", named, Some(method))?;
    }
    if method == "tools/call" {
        let named = decoded(headers, "Mcp-Name")?;
        if is_due(named.as_deref()) {
            compare("Mcp-Name", named.as_deref(), fields.name.as_deref())?;
        }
    }
    Ok(era)
}

/// Checks the headers that a tool's schema asks for.
pub(super) fn check_arguments(
    headers: &HeaderMap,
    mirrored: &[Mirrored],
    arguments: Option<&RawValue>,
    era: Era,
) -> Result<(), Error> {
    if mirrored.is_empty() {
        return Ok(());
    }
    let arguments: Value = serde_json::from_str(arguments.map_or("{}", RawValue::get))
        .map_err(|error| Error::invalid_param("arguments", error))?;
    for Mirrored { header, path } in mirrored {
        let sent = decoded(headers, header)?;
        let value = path.iter().fold(&arguments, |value, name| &value[name]);
        let text = match value {
            _ if era == Era::Legacy && sent.is_none() => continue,
            Value::Null => None,
            Value::String(text) => Some(text.clone()),
            other => Some(other.to_string()),
        };
        // A whole number is the same with a fraction of zeros. Text is compared as it is.
        let plain = |text| if value.is_number() { without_zero_fraction(text) } else { text };
        compare(header, sent.as_deref().map(plain), text.as_deref().map(plain))?;
    }
    Ok(())
}

fn without_zero_fraction(number: &str) -> &str {
    let is_zero = |(_, fraction): &(&str, &str)| fraction.bytes().all(|digit| digit == b'0');
    number.split_once('.').filter(is_zero).map_or(number, |(whole, _)| whole)
}

/// Whether the client can read a stream of events.
pub(super) fn accepts_events(headers: &HeaderMap) -> bool {
    let ranges = headers.get_all("accept").iter().filter_map(|value| value.to_str().ok());
    let mut ranges = ranges.flat_map(|list| list.split([',', ';'])).map(str::trim).peekable();
    let covers = |range: &str| {
        ["text/event-stream", "text/*", "*/*"].iter().any(|it| range.eq_ignore_ascii_case(it))
    };
    ranges.peek().is_none() || ranges.any(covers)
}

fn compare(name: &str, header: Option<&str>, body: Option<&str>) -> Result<(), Error> {
    let show =
        |text: Option<&str>| text.map_or("missing".into(), |it| format!("{:?}", excerpt(it)));
    match header == body {
        true => Ok(()),
        false => {
            Err(mismatch(name, &format!("is {}, and in the body {}", show(header), show(body))))
        }
    }
}

fn only<'a>(headers: &'a HeaderMap, name: &str) -> Result<Option<&'a str>, Error> {
    // Among a request's few headers this is quicker than to parse and hash the name.
    let named = headers.iter().filter(|(own, _)| own.as_str().eq_ignore_ascii_case(name));
    let mut values = named.map(|(_, value)| value);
    match (values.next().map(|value| value.to_str()), values.next()) {
        (None, _) => Ok(None),
        (Some(Ok(value)), None) => Ok(Some(value.trim_matches([' ', '\t']))),
        (Some(Err(_)), None) => Err(mismatch(name, "is not ASCII")),
        (_, Some(_)) => Err(mismatch(name, "is given twice")),
    }
}

/// A header that carries any text, in base 64 if it has to.
fn decoded<'a>(headers: &'a HeaderMap, name: &str) -> Result<Option<Cow<'a, str>>, Error> {
    let value = only(headers, name)?;
    let Some(encoded) = value.and_then(|it| it.strip_prefix("=?base64?")?.strip_suffix("?="))
    else {
        return Ok(value.map(Cow::Borrowed));
    };
    let text = STANDARD.decode(encoded).ok().and_then(|bytes| String::from_utf8(bytes).ok());
    text.map(|text| Some(text.into())).ok_or_else(|| mismatch(name, "is not UTF-8 in base 64"))
}

fn mismatch(name: &str, flaw: &str) -> Error {
    Error::new(HEADER_MISMATCH, format!("Header mismatch: {name} {flaw}"))
}
