//! serde's errors, in this crate's words and without the values that they would quote.

use std::fmt::{self, Display};

use serde::de::{Expected, Unexpected};

use crate::error::{Place, SettingsError};

#[derive(Debug)]
pub(super) enum Mistake {
    Placed(SettingsError),
    /// Made by a type, which does not know where it is.
    Unplaced(String),
    /// In a type's own words, which may quote the value.
    Custom(String),
}

impl Mistake {
    /// The error at `place`, unless it has one further in. It repeats none of `values`.
    pub(super) fn at(self, place: &Place, values: impl FnOnce() -> Vec<String>) -> SettingsError {
        match self {
            Self::Placed(error) => error,
            Self::Unplaced(words) => place.error(words),
            Self::Custom(words) => {
                let mut values = values();
                values.sort_by_key(|value| std::cmp::Reverse(value.len()));
                place.error(values.iter().fold(words, |words, value| hide(&words, value.trim())))
            }
        }
    }
}

/// Takes `value` out of `words` wherever it is not merely a part of a longer word.
fn hide(words: &str, value: &str) -> String {
    let hide_in = |words: &str, value: &str| {
        let (mut hidden, mut copied) = (String::new(), 0);
        for (at, _) in words.match_indices(value).filter(|_| !value.is_empty()) {
            let (before, after) = (&words[..at], &words[at + value.len()..]);
            if !before.ends_with(char::is_alphanumeric) && !after.starts_with(char::is_alphanumeric)
            {
                hidden.extend([&words[copied..at], "…"]);
                copied = at + value.len();
            }
        }
        hidden + &words[copied..]
    };
    hide_in(&hide_in(words, &format!("{value:?}")), value)
}

impl From<SettingsError> for Mistake {
    fn from(error: SettingsError) -> Self {
        Self::Placed(error)
    }
}

impl Display for Mistake {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Placed(error) => error.fmt(f),
            Self::Unplaced(words) | Self::Custom(words) => f.write_str(words),
        }
    }
}

impl std::error::Error for Mistake {}

impl serde::de::Error for Mistake {
    fn custom<T: Display>(words: T) -> Self {
        Self::Custom(words.to_string())
    }

    fn invalid_type(_: Unexpected<'_>, expected: &dyn Expected) -> Self {
        Self::Unplaced(format!("expected {expected}"))
    }

    fn invalid_value(found: Unexpected<'_>, expected: &dyn Expected) -> Self {
        Self::invalid_type(found, expected)
    }

    fn unknown_variant(_: &str, variants: &'static [&'static str]) -> Self {
        Self::Unplaced(format!("expected one of {}", variants.join(", ")))
    }

    fn missing_field(key: &'static str) -> Self {
        Self::Unplaced(format!("the key {key:?} is missing"))
    }
}
