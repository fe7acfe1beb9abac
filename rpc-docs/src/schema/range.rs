//! Bounds, on a number or on a count.

use std::fmt;
use std::ops::RangeInclusive;

use serde_json::Number;

/// What a range bounds.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Measure {
    Value,
    Length,
    Items,
    Fields,
}

impl Measure {
    pub(crate) const ALL: [Self; 4] = [Self::Value, Self::Length, Self::Items, Self::Fields];

    /// The keywords of its lower and its upper bound.
    pub(crate) fn keywords(self) -> [&'static str; 2] {
        match self {
            Self::Value => ["minimum", "maximum"],
            Self::Length => ["minLength", "maxLength"],
            Self::Items => ["minItems", "maxItems"],
            Self::Fields => ["minProperties", "maxProperties"],
        }
    }

    pub(crate) fn unbounded(self) -> Range {
        let low =
            if self == Self::Value { Point::float(f64::NEG_INFINITY) } else { Point::whole(0) };
        Range { low, high: Point::float(f64::INFINITY) }
    }
}

/// A place on the number line. The fields are in the order in which they decide a comparison.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(crate) struct Point {
    nearest: f64,
    /// Tells apart the large integers that share an `f64`.
    floor: i128,
    /// 1 for just above the number and -1 for just below: an exclusive bound.
    nudge: i8,
}

impl Point {
    pub(crate) fn of(number: &Number) -> Self {
        let float = || Self::float(number.as_f64().unwrap_or(f64::INFINITY));
        number.as_i128().map_or_else(float, Self::whole)
    }

    pub(crate) fn whole(number: i128) -> Self {
        Self { nearest: number as f64, floor: number, nudge: 0 }
    }

    pub(crate) fn count(count: usize) -> Self {
        Self::whole(count as i128)
    }

    fn float(number: f64) -> Self {
        Self { nearest: number, floor: number.floor() as i128, nudge: 0 }
    }

    pub(super) fn nudged(self, nudge: i8) -> Self {
        Self { nudge, ..self }
    }

    pub(crate) fn is_whole(self) -> bool {
        self.nearest.fract() == 0.0
    }

    fn is_exact(self) -> bool {
        self.nearest.abs() < 1e38
    }
}

impl fmt::Display for Point {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            _ if self.nearest.is_infinite() => f.write_str("none"),
            _ if !self.is_exact() => write!(f, "{:e}", self.nearest),
            _ if self.is_whole() => write!(f, "{}", self.floor),
            _ => write!(f, "{}", self.nearest),
        }?;
        if self.nudge == 0 { Ok(()) } else { f.write_str(" (exclusive)") }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Range {
    pub(crate) low: Point,
    pub(crate) high: Point,
}

impl Range {
    /// What an integer format such as `uint32` allows. schemars writes no bounds for the wide ones.
    pub(super) fn of_format(format: &str) -> Option<Self> {
        let signed = format.strip_prefix("int");
        let bits = match signed.or(format.strip_prefix("uint"))? {
            "" => 64,
            bits => bits.parse::<u32>().ok().filter(|bits| (8..=128).contains(bits))?,
        };
        let most = u128::MAX >> (128 - bits + u32::from(signed.is_some()));
        let high = i128::try_from(most).map_or(Point::float(most as f64), Point::whole);
        Some(Self { low: Point::whole(if signed.is_some() { -high.floor - 1 } else { 0 }), high })
    }

    pub(crate) fn contains(self, point: Point) -> bool {
        self.low <= point && point <= self.high
    }

    pub(crate) fn is_empty(self) -> bool {
        self.low > self.high
    }

    pub(crate) fn and(self, other: Self) -> Self {
        Self {
            low: if other.low > self.low { other.low } else { self.low },
            high: if other.high < self.high { other.high } else { self.high },
        }
    }

    /// Each integer in it, if they are at most `most`.
    pub(crate) fn few_integers(self, most: i64) -> Option<RangeInclusive<i64>> {
        let Self { low, high } = self.integers();
        let (low, high) = (i64::try_from(low.floor).ok()?, i64::try_from(high.floor).ok()?);
        (high.checked_sub(low)? < most).then_some(low..=high)
    }

    /// From the first integer in it to the last.
    pub(crate) fn integers(self) -> Self {
        let Self { mut low, mut high } = self;
        if low.is_exact() {
            low = Point::whole(low.floor + i128::from(low.nudge > 0 || !low.is_whole()));
        }
        if high.is_exact() {
            high = Point::whole(high.floor - i128::from(high.nudge < 0 && high.is_whole()));
        }
        Self { low, high }
    }
}
