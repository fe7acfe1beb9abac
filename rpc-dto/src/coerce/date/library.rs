//! The date types of chrono and jiff.

use std::any::TypeId;
use std::sync::LazyLock;

use serde_json::Value;

use super::Form;
use crate::Target;

pub(crate) struct DateType {
    pub(crate) form: Form,
    /// What the type's visitor yields. Every `chrono::DateTime` is read as one with a fixed offset.
    visited: TypeId,
    is: fn(Target) -> bool,
    parse: fn(&Value) -> serde_json::Result<Option<i128>>,
}

/// One row of [`TYPES`]: the form, the type that is parsed, any other types that are written
/// in that form, and how to get Unix nanoseconds.
#[cfg(any(feature = "chrono", feature = "jiff"))]
macro_rules! date_type {
    ($form:ident, $parsed:ty $(| $written:ty)*, $nanos:expr) => {
        DateType {
            form: Form::$form,
            visited: TypeId::of::<$parsed>(),
            is: |target| target.is::<$parsed>() $(|| target.is::<$written>())*,
            parse: |value| <$parsed as serde::Deserialize>::deserialize(value).map($nanos),
        }
    };
}

const TYPES: &[DateType] = &[
    #[cfg(feature = "chrono")]
    date_type!(
        Instant,
        chrono::DateTime<chrono::FixedOffset>
            | chrono::DateTime<chrono::Utc>
            | chrono::DateTime<chrono::Local>,
        |date| chrono_nanos(date.naive_utc())
    ),
    #[cfg(feature = "chrono")]
    date_type!(Civil, chrono::NaiveDateTime, chrono_nanos),
    #[cfg(feature = "chrono")]
    date_type!(Day, chrono::NaiveDate, |day| chrono_nanos(day.into())),
    #[cfg(feature = "jiff")]
    date_type!(Instant, jiff::Timestamp, |date| Some(date.as_nanosecond())),
    #[cfg(feature = "jiff")]
    date_type!(Zoned, jiff::ZonedDateTime, |date| Some(date.timestamp().as_nanosecond())),
    #[cfg(feature = "jiff")]
    date_type!(Civil, jiff::civil::DateTime, jiff_nanos),
    #[cfg(feature = "jiff")]
    date_type!(Day, jiff::civil::Date, |day| jiff_nanos(day.into())),
];

impl DateType {
    /// The date type whose visitor yields `T`. The optimizer works this out for each `T`.
    #[inline(always)]
    pub(crate) fn visited_as<T>() -> Option<&'static Self> {
        let id = typeid::of::<T>();
        TYPES.iter().find(|date| date.visited == id)
    }

    pub(crate) fn written_by(target: Target) -> Option<&'static Self> {
        TYPES.iter().find(|date| (date.is)(target))
    }

    /// The date type whose visitor says that it expects `expected`.
    pub(crate) fn expecting(expected: &str) -> Option<&'static Self> {
        static REFUSALS: LazyLock<Vec<String>> = LazyLock::new(|| {
            let refusal = |date: &DateType| (date.parse)(&Value::Null).err().map(|e| e.to_string());
            TYPES.iter().map(|date| refusal(date).unwrap_or_default()).collect()
        });
        let says = |refusal: &String| {
            refusal.split_once(", expected ").is_some_and(|(_, words)| words == expected)
        };
        REFUSALS.iter().position(says).map(|index| &TYPES[index])
    }

    /// Whether the type reads `value` as it stands.
    pub(crate) fn accepts(&self, value: &Value) -> bool {
        (self.parse)(value).is_ok()
    }

    pub(super) fn unix_nanos(&self, text: &str) -> Option<i128> {
        if let Ok(nanos) = (self.parse)(&text.into()) {
            return nanos;
        }
        // With no time zone database a zone's name does not parse, but the offset before it does.
        let (instant, _zone) = text.split_once('[')?;
        TYPES.iter().find(|date| date.form == Form::Instant)?.unix_nanos(instant)
    }
}

/// `None` for a leap second, which Unix time cannot tell from the next one.
#[cfg(feature = "chrono")]
fn chrono_nanos(date: chrono::NaiveDateTime) -> Option<i128> {
    let (seconds, nanos) = (date.and_utc().timestamp(), date.and_utc().timestamp_subsec_nanos());
    (nanos < 1_000_000_000).then(|| i128::from(seconds) * 1_000_000_000 + i128::from(nanos))
}

#[cfg(feature = "jiff")]
fn jiff_nanos(date: jiff::civil::DateTime) -> Option<i128> {
    Some(jiff::tz::Offset::UTC.to_timestamp(date).ok()?.as_nanosecond())
}

/// The text of a Unix time, from whichever library is there.
pub(super) fn rfc3339(seconds: i64, nanos: u32) -> Option<String> {
    const CALENDARS: &[fn(i64, u32) -> Option<String>] = &[
        #[cfg(feature = "chrono")]
        |seconds, nanos| Some(chrono::DateTime::from_timestamp(seconds, nanos)?.to_rfc3339()),
        #[cfg(feature = "jiff")]
        |seconds, nanos| {
            Some(jiff::Timestamp::new(seconds, nanos.try_into().ok()?).ok()?.to_string())
        },
    ];
    CALENDARS.first()?(seconds, nanos)
}
