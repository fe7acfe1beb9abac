//! Handing one coerced scalar to a visitor.

use std::fmt::LowerExp;
use std::str::FromStr;

use serde::Deserializer;
use serde::de::{Error as _, Expected, Visitor};
use serde_json::{Number, Value};

use super::lent::Data;
use crate::Error;
use crate::coerce::date::DateType;
use crate::coerce::{self, Decimal, Integer, form, unexpected};
use crate::error::Found;
use crate::place::Context;

#[cold]
pub(super) fn mismatch(value: &Value, expected: &dyn Expected) -> Error {
    Error::invalid_type(unexpected(value), expected)
}

#[cold]
fn lossy(value: &Value, expected: &dyn Expected) -> Error {
    let found = Found(unexpected(value));
    Error::unsupported(format_args!("{found} cannot be read as {expected} without loss"))
}

/// A number as serde_json gives it to a visitor of any type.
#[inline(always)]
pub(super) fn number<'de, V: Visitor<'de>>(number: &Number, visitor: V) -> Result<V::Value, Error> {
    if coerce::numbers_keep_digits() {
        return number.clone().deserialize_any(visitor).map_err(Error::custom);
    }
    primitive(number, visitor)
}

#[inline(always)]
fn primitive<'de, V: Visitor<'de>>(number: &Number, visitor: V) -> Result<V::Value, Error> {
    if let Some(natural) = number.as_u64() {
        visitor.visit_u64(natural)
    } else if let Some(negative) = number.as_i64() {
        visitor.visit_i64(negative)
    } else if let Some(float) = number.as_f64() {
        visitor.visit_f64(float)
    } else {
        Err(lossy(&number.clone().into(), &visitor))
    }
}

#[inline(always)]
pub(super) fn integer<'de, V: Visitor<'de>>(value: &Value, visitor: V) -> Result<V::Value, Error> {
    match value {
        Value::Number(number) if number.is_u64() || number.is_i64() => primitive(number, visitor),
        _ => loose_integer(value, visitor),
    }
}

#[inline(never)]
fn loose_integer<'de, V: Visitor<'de>>(value: &Value, visitor: V) -> Result<V::Value, Error> {
    match (coerce::integer(value), value) {
        (Some(integer), _) => whole(integer, visitor),
        // The visitor has the last word on a fraction, as it has with serde_json.
        (None, Value::Number(number)) => primitive(number, visitor),
        (None, _) => Err(mismatch(value, &visitor)),
    }
}

/// Few visitors take 128 bits, so an integer goes as 64 where it fits.
pub(super) fn whole<'de, V: Visitor<'de>>(integer: Integer, visitor: V) -> Result<V::Value, Error> {
    match integer {
        Integer::Natural(wide) => match u64::try_from(wide) {
            Ok(narrow) => visitor.visit_u64(narrow),
            Err(_) => visitor.visit_u128(wide),
        },
        Integer::Negative(wide) => match i64::try_from(wide) {
            Ok(narrow) => visitor.visit_i64(narrow),
            Err(_) => visitor.visit_i128(wide),
        },
    }
}

#[inline(always)]
pub(super) fn float<'de, F, V>(
    value: &Value,
    context: &Context<'_>,
    visitor: V,
) -> Result<V::Value, Error>
where
    F: FromStr + LowerExp + Copy + Into<f64>,
    V: Visitor<'de>,
{
    match value {
        Value::Number(number) => primitive(number, visitor),
        _ => {
            let float = loose_float::<F>(value, context, &visitor)?;
            visitor.visit_f64(float)
        }
    }
}

#[inline(never)]
fn loose_float<F: FromStr + LowerExp + Copy + Into<f64>>(
    value: &Value,
    context: &Context<'_>,
    expected: &dyn Expected,
) -> Result<f64, Error> {
    let text = value.as_str().ok_or_else(|| mismatch(value, expected))?;
    let float =
        context.settings.long_number(value).or_else(|| coerce::float::<F>(text).map(F::into));
    float.ok_or_else(|| match Decimal::parse(text) {
        Some(_) => lossy(value, expected),
        None => mismatch(value, expected),
    })
}

#[inline(always)]
pub(super) fn boolean<'de, V: Visitor<'de>>(
    value: &Value,
    context: &Context<'_>,
    visitor: V,
) -> Result<V::Value, Error> {
    let checkbox = || form::checkbox(value).filter(|_| context.origin.is_form);
    match value.as_bool().or_else(|| coerce::boolean(value)).or_else(checkbox) {
        Some(flag) => visitor.visit_bool(flag),
        None => Err(mismatch(value, &visitor)),
    }
}

#[inline(always)]
pub(super) fn text<'de, V: Visitor<'de>>(
    data: Data<'_, 'de>,
    visitor: V,
) -> Result<V::Value, Error> {
    if let Some(date_type) = DateType::visited_as::<V::Value>() {
        return date(date_type, data.get(), visitor);
    }
    match data.text() {
        Some(text) => text.visit(visitor),
        None => {
            let text = number_as_text(data.get(), &visitor)?;
            visitor.visit_string(text)
        }
    }
}

pub(super) fn number_as_text(value: &Value, expected: &dyn Expected) -> Result<String, Error> {
    let number = value.as_number().ok_or_else(|| mismatch(value, expected))?;
    coerce::text(number).ok_or_else(|| lossy(value, expected))
}

fn date<'de, V: Visitor<'de>>(
    date: &DateType,
    value: &Value,
    visitor: V,
) -> Result<V::Value, Error> {
    let read = match value {
        Value::String(text) if date.form.is_plain(value) || date.accepts(value) => {
            visitor.visit_str::<Error>(text).ok()
        }
        _ => date.form.rewrite(value).and_then(|text| visitor.visit_string::<Error>(text).ok()),
    };
    read.ok_or_else(|| date.form.refusal(value))
}
