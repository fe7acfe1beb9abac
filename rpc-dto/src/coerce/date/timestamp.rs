//! Unix timestamps, to and from text.

use std::ops::Range;

use serde_json::Value;

use super::{DateType, library};
use crate::Target;
use crate::coerce::{self, Decimal, Integer};

const NANOS: i128 = 1_000_000_000;

/// The years 0000 to 9999. A timestamp in milliseconds, from 1978 on, is past the end.
const SECONDS: Range<i128> = -62_167_219_200..253_402_300_800;

/// The RFC 3339 text of a timestamp, given as a number or as text.
pub(super) fn read(value: &Value) -> Option<String> {
    let nanos = match Decimal::parse(&coerce::digits(value)?)?.scaled(9)? {
        Integer::Negative(nanos) => nanos,
        Integer::Natural(nanos) => i128::try_from(nanos).ok()?,
    };
    let seconds = Some(nanos.div_euclid(NANOS)).filter(|seconds| SECONDS.contains(seconds))?;
    library::rfc3339(seconds.try_into().ok()?, nanos.rem_euclid(NANOS).try_into().ok()?)
}

/// The timestamp of `value`, if `target` is a date type that wrote it and [`read`] can undo it.
pub(crate) fn write(value: &Value, target: Target) -> Option<Value> {
    let text = value.as_str()?;
    let nanos = DateType::written_by(target)?.unix_nanos(text)?;
    if !SECONDS.contains(&nanos.div_euclid(NANOS)) {
        return None;
    }
    if nanos % NANOS == 0 {
        return i64::try_from(nanos / NANOS).ok().map(Value::from);
    }
    let sign = if nanos < 0 { "-" } else { "" };
    let decimal = format!("{sign}{}.{:09}", nanos.abs() / NANOS, nanos.abs() % NANOS);
    let number = decimal.parse::<f64>().ok().map(Value::from);
    let exact =
        number.filter(|number| Decimal::parse(&number.to_string()) == Decimal::parse(&decimal));
    Some(exact.unwrap_or_else(|| decimal.trim_end_matches('0').into()))
}
