//! The keywords of a schema that speak of one value alone: `type`, `format`, `const` and `enum`.

use serde_json::Value;

use super::list;
use crate::Error;
use crate::coerce::date::Form;
use crate::coerce::{Kind, unexpected};
use crate::error::Found;
use crate::place::Context;

pub(super) fn fit(
    schema: &Value,
    value: &mut Value,
    is_exact: bool,
    context: &Context<'_>,
) -> Result<(), Error> {
    let format = schema["format"].as_str().unwrap_or_default();
    let names = list(schema, "type").iter().chain(schema.get("type")).filter_map(Value::as_str);
    let is_typed = |value: &Value| names.clone().any(|name| has_type(value, name, format));
    if let Some(first) = names.clone().next()
        && !is_typed(value)
    {
        let rewritten = names
            .clone()
            .filter(|_| !is_exact)
            .find_map(|name| context.rewrite(value, kind(name, format)?).filter(is_typed));
        *value = rewritten.ok_or_else(|| match kind(first, format) {
            Some(Kind::Date(form)) => form.refusal(value),
            _ => mismatch(value, if format.is_empty() { first } else { format }),
        })?;
    }
    let allowed = schema.get("const").map_or(list(schema, "enum"), std::slice::from_ref);
    if allowed.is_empty() || allowed.contains(value) {
        return Ok(());
    }
    Err(mismatch(value, &format!("one of {}", Value::from(allowed))))
}

pub(super) fn mismatch(value: &Value, expected: &str) -> Error {
    let found = Found(unexpected(value));
    Error::unsupported(format_args!("invalid value: {found}, expected {expected}"))
}

fn kind(name: &str, format: &str) -> Option<Kind> {
    Some(match (name, format) {
        ("boolean", _) => Kind::Boolean,
        ("integer", _) => Kind::Integer,
        ("number", "float") => Kind::F32,
        ("number", _) => Kind::F64,
        ("string", "date-time") => Kind::Date(Form::Instant),
        ("string", "zoned-date-time") => Kind::Date(Form::Zoned),
        ("string", "partial-date-time") => Kind::Date(Form::Civil),
        ("string", "date") => Kind::Date(Form::Day),
        ("string", _) => Kind::Text,
        ("array", _) => Kind::List,
        ("object", _) => Kind::Map,
        _ => return None,
    })
}

fn has_type(value: &Value, name: &str, format: &str) -> bool {
    match (name, kind(name, format)) {
        (_, Some(Kind::Date(form))) => form.is_plain(value),
        ("null", _) => value.is_null(),
        ("boolean", _) => value.is_boolean(),
        ("integer", _) => {
            value.as_number().and_then(|it| it.as_i128()).is_some_and(|it| holds(format, it))
        }
        ("number", _) => value.is_number(),
        ("string", _) => value.is_string(),
        ("array", _) => value.is_array(),
        _ => value.is_object(),
    }
}

/// Whether the integer type that schemars calls `format`, such as `uint8`, holds `number`.
fn holds(format: &str, number: i128) -> bool {
    let bits = format.trim_start_matches(['u', 'i', 'n', 't']).parse().unwrap_or(64).clamp(1, 126);
    match format.as_bytes().first() {
        Some(b'u') => (0..1 << bits).contains(&number),
        Some(b'i') => (-(1 << (bits - 1))..1 << (bits - 1)).contains(&number),
        _ => true,
    }
}
