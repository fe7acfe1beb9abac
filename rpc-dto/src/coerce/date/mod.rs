//! Dates. Loose input is rewritten as the text that the date type parses, which then checks it.

mod library;
mod timestamp;

use serde::de::Error as _;
use serde_json::Value;

pub(crate) use self::library::DateType;
pub(crate) use self::timestamp::write as to_timestamp;
use crate::Error;

/// How a [`Converter`](crate::Converter) writes the dates of chrono and jiff.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum DateFormat {
    /// The type's own text, such as `"2023-09-03T18:29:48Z"`.
    #[default]
    Text,
    /// Unix seconds, such as `1693765788`. A date with no zone counts as UTC.
    ///
    /// A fraction of a second is kept: as a number where an `f64` holds its digits, or else as
    /// decimal text.
    Timestamp,
}

/// The text that a date type parses.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(
    not(any(feature = "jiff", feature = "schemars")),
    allow(dead_code, reason = "only date libraries and schemas name a form")
)]
pub(crate) enum Form {
    /// `2023-09-03T18:29:48Z`
    Instant,
    /// `2023-09-03T18:29:48+00:00[+00:00]`
    Zoned,
    /// `2023-09-03T18:29:48`
    Civil,
    /// `2023-09-03`
    Day,
}

impl Form {
    /// Whether `value` has this form already. It looks only at the shape, so that a clean date
    /// is parsed once.
    pub(crate) fn is_plain(self, value: &Value) -> bool {
        let Some(text) = value.as_str().map(str::as_bytes) else { return false };
        let has_time = text.get(10) == Some(&b'T') && text.get(16) == Some(&b':');
        let has_offset = || matches!(text, [.., b'Z'] | [.., b'+' | b'-', _, _, b':', _, _]);
        match self {
            Self::Instant => has_time && has_offset(),
            Self::Zoned => text.ends_with(b"]"),
            Self::Civil => has_time && !text[16..].iter().any(|it| b"Zz+-".contains(it)),
            Self::Day => matches!(text, [_, _, _, _, b'-', _, _, b'-', _, _]),
        }
    }

    /// `value` in this form, unless it is no date or the form has no room for a part of it.
    pub(crate) fn rewrite(self, value: &Value) -> Option<String> {
        let spelled_out = match value.as_str() {
            Some(day) if day.len() == 8 && starts_like_a_day(day) => {
                Some(format!("{}-{}-{}", &day[..4], &day[4..6], &day[6..]))
            }
            // `YYYYMMDDhhmm`, which as seconds would be some time after the year 7000.
            Some(minute) if minute.len() == 12 && minute < "21" && starts_like_a_day(minute) => {
                None
            }
            _ => timestamp::read(value),
        };
        let Parts { day, time, offset } = Parts::split(spelled_out.as_deref().or(value.as_str())?)?;
        let (time, offset) = (&*time, &*offset);
        let is_zero = |part: &str| !part.contains(|c| matches!(c, '1'..='9'));
        match self {
            Self::Instant => Some(format!("{day}T{time}{offset}")),
            // A named zone, even UTC, needs a database that the program may not have.
            Self::Zoned if is_zero(offset) => Some(format!("{day}T{time}+00:00[+00:00]")),
            Self::Zoned => Some(format!("{day}T{time}{offset}[{offset}]")),
            Self::Civil => is_zero(offset).then(|| format!("{day}T{time}")),
            Self::Day => (is_zero(offset) && is_zero(time)).then(|| day.to_owned()),
        }
    }

    pub(crate) fn refusal(self, value: &Value) -> Error {
        Error::invalid_value(super::unexpected(value), &self.expected())
    }

    fn expected(self) -> &'static str {
        match self {
            Self::Instant | Self::Zoned => {
                "a date: RFC 3339, `YYYY-MM-DD hh:mm:ss`, `YYYY-MM-DD`, or Unix seconds up to the year 9999"
            }
            Self::Civil => {
                "a date in UTC: RFC 3339, `YYYY-MM-DD hh:mm:ss`, `YYYY-MM-DD`, or Unix seconds up to the year 9999"
            }
            Self::Day => "a day: `YYYY-MM-DD`, or its midnight in UTC",
        }
    }
}

/// Whether `text` is digits that were more likely meant as a day, perhaps a wrong one, than as
/// Unix seconds.
fn starts_like_a_day(text: &str) -> bool {
    let has_month_and_day =
        || ("01"..="12").contains(&&text[4..6]) && ("01"..="31").contains(&&text[6..8]);
    text.bytes().all(|byte| byte.is_ascii_digit())
        && (["0", "19", "20"].iter().any(|it| text.starts_with(it)) || has_month_and_day())
}

struct Parts<'a> {
    day: &'a str,
    /// With seconds.
    time: String,
    /// `Z`, or with minutes.
    offset: String,
}

impl<'a> Parts<'a> {
    fn split(text: &'a str) -> Option<Self> {
        let (day, rest) = text.split_at_checked(10).filter(|(day, _)| fits(day, "0000-00-00"))?;
        let rest = if rest.is_empty() { "00:00" } else { rest.strip_prefix(['T', 't', ' '])? };
        let (time, offset) = rest.split_at(rest.find(['Z', 'z', '+', '-']).unwrap_or(rest.len()));
        Some(Self { day, time: full_time(time)?, offset: full_offset(offset)? })
    }
}

fn full_time(time: &str) -> Option<String> {
    if fits(time, "00:00") {
        return Some(format!("{time}:00"));
    }
    // Neither library holds more than nanoseconds.
    let pattern = "00:00:00.000000000".get(..time.len()).filter(|p| p.len() == 8 || p.len() > 9)?;
    fits(time, pattern).then(|| time.to_owned())
}

fn full_offset(offset: &str) -> Option<String> {
    match offset.strip_prefix(['+', '-']) {
        None => matches!(offset, "" | "Z" | "z").then(|| "Z".to_owned()),
        Some(hours) if fits(hours, "00") => Some(format!("{offset}:00")),
        Some(both) if fits(both, "0000") => Some(format!("{}:{}", &offset[..3], &offset[3..])),
        Some(both) => fits(both, "00:00").then(|| offset.to_owned()),
    }
}

/// Whether `text` is `pattern` with any digit in place of each `0`.
fn fits(text: &str, pattern: &str) -> bool {
    let same = |(byte, wanted): (u8, u8)| byte == wanted || wanted == b'0' && byte.is_ascii_digit();
    text.len() == pattern.len() && text.bytes().zip(pattern.bytes()).all(same)
}
