//! How names, switches, counts, sizes and durations are written.

use std::time::Duration;

/// Reads a scalar's text, or says what it expected.
pub(crate) type Parser<T> = fn(&str) -> Result<T, &'static str>;

/// Refuses what would make a name differ from how it looks.
pub(crate) fn name(text: &str) -> Result<String, &'static str> {
    if text.contains(|it| it != ' ' && is_typographic(it)) {
        return Err("one line of text, with no invisible characters or curly quotes");
    }
    Ok(text.to_owned())
}

/// Whether it is invisible, or what a word processor makes of a quote.
fn is_typographic(character: char) -> bool {
    character.is_control()
        || character.is_whitespace()
        || matches!(character, '\u{200B}' | '\u{2060}' | '\u{FEFF}' | '‘' | '’' | '“' | '”' | '„')
}

pub(crate) fn switch(text: &str) -> Result<bool, &'static str> {
    match text.to_ascii_lowercase().as_str() {
        "true" | "yes" | "on" | "1" => Ok(true),
        "false" | "no" | "off" | "0" => Ok(false),
        _ => Err("true or false"),
    }
}

/// An integer in any of the ways that YAML or TOML writes one.
pub(crate) fn count(text: &str) -> Result<usize, &'static str> {
    let text = text.replace('_', "");
    let (digits, radix) = match text.split_at_checked(2) {
        Some(("0x", digits)) => (digits, 16),
        Some(("0o", digits)) => (digits, 8),
        Some(("0b", digits)) => (digits, 2),
        _ => (text.as_str(), 10),
    };
    usize::from_str_radix(digits, radix).map_err(|_| "a whole number, 0 or more")
}

/// A count or a size, with or without a sign.
pub(crate) fn integer(text: &str) -> Result<i128, &'static str> {
    let (sign, digits) = text.strip_prefix('-').map_or((1, text), |digits| (-1, digits));
    let magnitude = count(digits).or_else(|_| size(digits)).map(|it| sign * it as i128);
    text.parse().or(magnitude).map_err(|_| "a whole number")
}

pub(crate) fn number(text: &str) -> Result<f64, &'static str> {
    text.replace('_', "").parse().ok().filter(|it: &f64| it.is_finite()).ok_or("a number, like 1.5")
}

/// Zero is refused here and below: it often means "no limit", and would stop every call.
pub(crate) fn positive_count(text: &str) -> Result<usize, &'static str> {
    count(text).ok().filter(|count| *count > 0).ok_or("a whole number, 1 or more")
}

pub(crate) fn size(text: &str) -> Result<usize, &'static str> {
    // A unit must end in B, since `10M` is decimal to some programs and binary to others.
    let with_unit = || parse_size::parse_size(text).ok().filter(|_| text.ends_with(['B', 'b']));
    let bytes = count(text).ok().or_else(|| with_unit()?.try_into().ok());
    bytes.filter(|bytes| *bytes > 0).ok_or("a size above zero, in bytes or like \"10 MiB\"")
}

pub(crate) fn duration(text: &str) -> Result<Duration, &'static str> {
    // `5M` would be five months.
    let duration = humantime::parse_duration(text).ok().filter(|_| !text.contains('M'));
    duration.ok_or("a duration with its unit, like \"500ms\", \"60s\" or \"5m\"")
}

pub(crate) fn positive_duration(text: &str) -> Result<Duration, &'static str> {
    Some(duration(text)?).filter(|it| !it.is_zero()).ok_or("a duration above zero")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_switch_is_read_in_any_case_and_never_guessed() {
        assert_eq!(["true", "Yes", "ON", "1"].map(switch), [Ok(true); 4]);
        assert_eq!(["False", "no", "off", "0"].map(switch), [Ok(false); 4]);
        assert!(["2", "y", "truee", "enabled"].into_iter().all(|text| switch(text).is_err()));
    }

    #[test]
    fn a_count_is_a_whole_number_that_fits() {
        assert_eq!(["1000", "+1_000", "0x3e8", "0o1750", "01000"].map(count), [Ok(1000); 5]);
        for text in ["-1", "1.5", "1.000", "1,000", "1e3", "_", "0x", "é", "99999999999999999999"]
        {
            assert!(count(text).is_err(), "{text}");
        }
    }

    #[test]
    fn sizes_are_decimal_or_binary_as_their_unit_says() {
        for (text, bytes) in [
            ("512", 512),
            ("512 B", 512),
            ("2kB", 2000),
            ("2 KiB", 2048),
            ("10 mb", 10_000_000),
            ("1.5 MiB", 3 << 19),
            ("1 GB", 1_000_000_000),
            ("1 GiB", 1 << 30),
        ] {
            assert_eq!(size(text), Ok(bytes), "{text}");
        }
    }

    #[test]
    fn an_unclear_size_is_refused() {
        for text in ["0", "0 MiB", "-1", "10M", "1.000", "1,5 MiB", "MiB", "10 s", "99999 EiB"] {
            assert!(size(text).is_err(), "{text}");
        }
    }

    #[test]
    fn durations_have_units() {
        for (text, millis) in [
            ("500ms", 500),
            ("60 s", 60_000),
            ("1.5s", 1500),
            ("1m 30s", 90_000),
            ("2h", 7_200_000),
        ] {
            assert_eq!(duration(text), Ok(Duration::from_millis(millis)), "{text}");
        }
        assert_eq!(duration("1d"), Ok(Duration::from_secs(86_400)));
        for text in ["60", "5M", "-1s", "1,5s", "s", "1:30", "99999999999999999999s"] {
            assert!(duration(text).is_err(), "{text}");
        }
    }
}
