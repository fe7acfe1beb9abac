//! Decimal text, read exactly.

/// The number `digits × 10^exponent`. Equal numbers are equal here, however they were written.
#[derive(Debug, PartialEq)]
pub(crate) struct Decimal {
    negative: bool,
    /// No leading or trailing zeros; empty for zero.
    digits: String,
    exponent: i64,
}

/// Any value of any of Rust's integer types.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Integer {
    Negative(i128),
    Natural(u128),
}

impl Decimal {
    /// Reads a JSON number, and also one with a `+`, leading zeros, or nothing before the point.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
        let (mantissa, exponent) = match unsigned.split_once(['e', 'E']) {
            Some((mantissa, exponent)) => (mantissa, exponent.parse::<i32>().ok()?),
            None => (unsigned, 0),
        };
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let all_digits = whole.bytes().chain(fraction.bytes()).all(|byte| byte.is_ascii_digit());
        if !all_digits || mantissa.is_empty() || mantissa.ends_with('.') {
            return None;
        }
        let written = [whole, fraction].concat();
        let significant = written.trim_end_matches('0');
        let shift = whole.len() as i64 - significant.len() as i64;
        let digits = significant.trim_start_matches('0').to_owned();
        Some(if digits.is_empty() {
            Self { negative: false, digits, exponent: 0 }
        } else {
            Self { negative: text.starts_with('-'), digits, exponent: i64::from(exponent) + shift }
        })
    }

    /// This number times `10^scale`, if that is an integer that Rust can hold.
    pub(crate) fn scaled(&self, scale: i64) -> Option<Integer> {
        if self.digits.is_empty() {
            return Some(Integer::Natural(0));
        }
        let power = 10u128.checked_pow(u32::try_from(self.exponent + scale).ok()?)?;
        let magnitude = self.digits.parse::<u128>().ok()?.checked_mul(power)?;
        if self.negative {
            0i128.checked_sub_unsigned(magnitude).map(Integer::Negative)
        } else {
            Some(Integer::Natural(magnitude))
        }
    }

    /// Whether every digit of this number can be had back from `float`: it is the float's
    /// shortest form, or the float printed to as many digits, as C's `%.17g` does.
    pub(crate) fn survives_as(&self, float: impl std::fmt::LowerExp) -> bool {
        /// No `f64` has more significant digits, and formatting panics on a huge precision.
        const MOST_DIGITS: usize = 767;
        let precision = self.digits.len().clamp(1, MOST_DIGITS) - 1;
        let is_self = |text: String| Self::parse(&text).as_ref() == Some(self);
        is_self(format!("{float:e}")) || is_self(format!("{float:.precision$e}"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_of_one_number_are_equal() {
        let plain = Decimal::parse("1200");
        assert!(plain.is_some());
        for text in ["+1200", "001200.00", "1.2e3", "12E+2", ".12e4", "120000e-2"] {
            assert_eq!(Decimal::parse(text), plain, "{text}");
        }
    }

    #[test]
    fn text_that_is_not_a_plain_decimal_is_refused() {
        for text in ["", "-", ".", "1.", "e3", "1e", "1,5", " 1", "0x1", "1_0", "--1", "NaN", "١"]
        {
            assert_eq!(Decimal::parse(text), None, "{text}");
        }
    }

    #[test]
    fn a_huge_exponent_is_refused_without_being_expanded() {
        assert_eq!(Decimal::parse("1e2000000000").unwrap().scaled(0), None);
        assert_eq!(Decimal::parse("0e2000000000").unwrap().scaled(0), Some(Integer::Natural(0)));
    }
}
