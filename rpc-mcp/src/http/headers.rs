//! The headers that repeat parts of the body. A gateway may have trusted them, so they must be true.

use std::borrow::Cow;

use axum::http::{HeaderMap, HeaderValue};
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use rpc_core::{Error, Params};
use serde_json::Value;

use crate::era::Era;
use crate::message::{Fields, excerpt};
use crate::schema::Mirrored;

const HEADER_MISMATCH: i32 = -32020;
const VERSION: &str = "MCP-Protocol-Version";
const METHOD: &str = "Mcp-Method";
const NAME: &str = "Mcp-Name";

/// Checks the headers that every request has, and gives its era.
pub(super) fn check(headers: &HeaderMap, method: &str, fields: &Fields<'_>) -> Result<Era, Error> {
    let [version, method_header, name] = find(headers, [VERSION, METHOD, NAME]);
    let announced = version.text()?;
    if let Some(version) = &fields.meta.version {
        compare(VERSION, announced, Some(version))?;
    }
    let era = Era::of(method, &fields.meta, announced)?;
    // A legacy host sends neither of these. One that does is held to them all the same.
    let is_due = |header: Option<&str>| era == Era::Modern || header.is_some();
    let named = method_header.text()?;
    if is_due(named) {
        compare(METHOD, named, Some(method))?;
    }
    if method == "tools/call" {
        let named = name.decoded()?;
        if is_due(named.as_deref()) {
            compare(NAME, named.as_deref(), fields.name.as_deref())?;
        }
    }
    Ok(era)
}

/// Checks the headers that a tool's schema asks for.
pub(super) fn check_arguments(
    headers: &HeaderMap,
    mirrored: &[Mirrored],
    arguments: Option<Params<'_>>,
    era: Era,
) -> Result<(), Error> {
    if mirrored.is_empty() {
        return Ok(());
    }
    let arguments: Value =
        serde_json::from_str(arguments.and_then(Params::as_json).unwrap_or("{}"))
            .map_err(|error| Error::invalid_param("arguments", error))?;
    for Mirrored { header, path } in mirrored {
        let [sent] = find(headers, [header]);
        let sent = sent.decoded()?;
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

/// What a request has under one name.
struct Sent<'a> {
    name: &'a str,
    value: Option<&'a HeaderValue>,
    is_repeated: bool,
}

/// Among a request's few headers, one pass is quicker than to parse and hash each name.
fn find<'a, const N: usize>(headers: &'a HeaderMap, names: [&'a str; N]) -> [Sent<'a>; N] {
    let mut found = names.map(|name| Sent { name, value: None, is_repeated: false });
    for (name, value) in headers {
        let name = name.as_str();
        if let Some(sent) = found.iter_mut().find(|it| it.name.eq_ignore_ascii_case(name)) {
            sent.is_repeated = sent.value.replace(value).is_some();
        }
    }
    found
}

impl<'a> Sent<'a> {
    fn text(&self) -> Result<Option<&'a str>, Error> {
        match self.value.map(HeaderValue::to_str) {
            None => Ok(None),
            Some(_) if self.is_repeated => Err(mismatch(self.name, "is given twice")),
            Some(Ok(value)) => Ok(Some(value.trim_ascii())),
            Some(Err(_)) => Err(mismatch(self.name, "is not ASCII")),
        }
    }

    /// For a header that carries any text, in base 64 if it has to.
    fn decoded(&self) -> Result<Option<Cow<'a, str>>, Error> {
        let value = self.text()?;
        let Some(encoded) = value.and_then(|it| it.strip_prefix("=?base64?")?.strip_suffix("?="))
        else {
            return Ok(value.map(Cow::Borrowed));
        };
        let text = STANDARD.decode(encoded).ok().and_then(|bytes| String::from_utf8(bytes).ok());
        let text = text.ok_or_else(|| mismatch(self.name, "is not UTF-8 in base 64"))?;
        Ok(Some(text.into()))
    }
}

fn mismatch(name: &str, flaw: &str) -> Error {
    Error::new(HEADER_MISMATCH, format!("Header mismatch: {name} {flaw}"))
}
