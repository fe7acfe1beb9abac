//! The coercion table. Each function gives the same value as another kind, or nothing.

pub(crate) mod date;
mod decimal;
pub(crate) mod form;

use std::borrow::Cow;
use std::fmt::LowerExp;
use std::str::FromStr;

use serde::de::Unexpected;
use serde_json::{Number, Value};

pub(crate) use self::decimal::{Decimal, Integer};

pub(crate) fn integer(value: &Value) -> Option<Integer> {
    let digits = digits(value)?;
    digits.parse().ok().map(Integer::Natural).or_else(|| Decimal::parse(&digits)?.scaled(0))
}

/// The float that `text` stands for, unless it overflows or drops a digit.
pub(crate) fn float<F: FromStr + LowerExp + Copy>(text: &str) -> Option<F> {
    let decimal = Decimal::parse(text)?;
    text.parse().ok().filter(|float| decimal.survives_as(*float))
}

pub(crate) fn boolean(value: &Value) -> Option<bool> {
    const WORDS: [(&str, &str); 4] = [("1", "0"), ("true", "false"), ("yes", "no"), ("on", "off")];
    match value {
        Value::Bool(flag) => Some(*flag),
        Value::String(text) => WORDS.iter().find_map(|(yes, no)| {
            let is_yes = text.eq_ignore_ascii_case(yes);
            (is_yes || text.eq_ignore_ascii_case(no)).then_some(is_yes)
        }),
        _ => match integer(value)? {
            Integer::Natural(bit @ (0 | 1)) => Some(bit == 1),
            _ => None,
        },
    }
}

/// A number as text, unless it is a float so large that its last digits were already lost.
pub(crate) fn text(number: &Number) -> Option<String> {
    /// From 2^53 on, neighbouring integers are the same `f64`.
    const EXACT_BELOW: f64 = 9_007_199_254_740_992.0;
    let rounded =
        number.is_f64() && !numbers_keep_digits() && number.as_f64()?.abs() >= EXACT_BELOW;
    (!rounded).then(|| number.to_string())
}

/// Whether serde_json was built with `arbitrary_precision`, which any crate in a build can turn on.
#[inline]
pub(crate) fn numbers_keep_digits() -> bool {
    Number::from_u128(u128::MAX).is_some()
}

fn digits(value: &Value) -> Option<Cow<'_, str>> {
    match value {
        Value::String(text) => Some(Cow::Borrowed(text)),
        Value::Number(number) => text(number).map(Cow::Owned),
        _ => None,
    }
}

/// A kind that a loose value can be rewritten as, for a reader that does not coerce.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Kind {
    Boolean,
    Integer,
    F32,
    F64,
    Text,
    Date(date::Form),
    List,
    Map,
}

impl Kind {
    pub(crate) fn is_float(self) -> bool {
        matches!(self, Self::F32 | Self::F64)
    }

    /// `value` rewritten as this kind. `None` if it cannot be, or is of this kind already.
    pub(crate) fn rewrite(self, value: &Value) -> Option<Value> {
        let rewritten = match self {
            Self::Boolean => boolean(value)?.into(),
            Self::Integer => match integer(value)? {
                Integer::Negative(number) => Number::from_i128(number)?.into(),
                Integer::Natural(number) => Number::from_u128(number)?.into(),
            },
            Self::F32 => float::<f32>(value.as_str()?)?.into(),
            Self::F64 => float::<f64>(value.as_str()?)?.into(),
            Self::Text => text(value.as_number()?)?.into(),
            Self::Date(form) if form.is_plain(value) => return None,
            Self::Date(form) => form.rewrite(value)?.into(),
            Self::List | Self::Map => return None,
        };
        (rewritten != *value).then_some(rewritten)
    }
}

/// How serde names `value` in an error.
pub(crate) fn unexpected(value: &Value) -> Unexpected<'_> {
    match value {
        Value::Null => Unexpected::Unit,
        Value::Bool(flag) => Unexpected::Bool(*flag),
        Value::Number(number) => (number.as_u64().map(Unexpected::Unsigned))
            .or_else(|| number.as_i64().map(Unexpected::Signed))
            .or_else(|| number.as_f64().map(Unexpected::Float))
            .unwrap_or(Unexpected::Other("number")),
        Value::String(text) => Unexpected::Str(text),
        Value::Array(_) => Unexpected::Seq,
        Value::Object(_) => Unexpected::Map,
    }
}
