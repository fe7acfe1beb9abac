use std::borrow::Cow;
use std::fmt;
use std::hash::{Hash, Hasher};

use serde::de::{self, Deserialize, Deserializer};
use serde::ser::{self, Serialize, Serializer};
use serde_json::value::RawValue;

use crate::json;

/// A request's id: a string, a number or null, kept exactly as it was written.
///
/// Strings are equal if their text is, however it is escaped. Numbers are equal if they are
/// written alike, and `1` is not `"1"`.
#[derive(Clone)]
pub struct Id<'a>(Cow<'a, str>);

impl<'a> Id<'a> {
    /// The id `null`.
    pub const NULL: Id<'static> = Id(Cow::Borrowed("null"));

    /// Takes a scanned JSON value, if it is of a type that an id may have.
    #[inline]
    pub(crate) fn from_json(json: &'a str) -> Option<Self> {
        let allowed = matches!(json::byte(json.as_bytes(), 0), b'"' | b'-' | b'0'..=b'9' | b'n');
        allowed.then_some(Self(Cow::Borrowed(json)))
    }

    /// The id as JSON, with its quotes if it is a string.
    #[inline]
    pub fn as_json(&self) -> &str {
        &self.0
    }

    /// The text of a string id.
    pub fn as_str(&self) -> Option<Cow<'_, str>> {
        json::unquote(&self.0)
    }

    /// The value of an integer id, if it fits.
    pub fn as_i64(&self) -> Option<i64> {
        self.0.parse().ok()
    }

    /// Whether the id is `null`.
    pub fn is_null(&self) -> bool {
        self.0 == "null"
    }

    /// Copies the id out of the message that it borrows from.
    pub fn into_owned(self) -> Id<'static> {
        Id(Cow::Owned(self.0.into_owned()))
    }

    #[inline]
    pub(crate) fn borrowed(&self) -> Id<'_> {
        Id(Cow::Borrowed(&self.0))
    }

    /// A string's text or a number's digits.
    pub(crate) fn text(&self) -> Cow<'_, str> {
        self.as_str().unwrap_or(Cow::Borrowed(&self.0))
    }

    fn key(&self) -> (bool, Cow<'_, str>) {
        (self.0.starts_with('"'), self.text())
    }
}

macro_rules! from_integers {
    ($($integer:ty),*) => {$(
        impl From<$integer> for Id<'_> {
            fn from(id: $integer) -> Self {
                Self(Cow::Owned(id.to_string()))
            }
        }
    )*};
}

from_integers!(i32, i64, u32, u64);

impl From<&str> for Id<'_> {
    fn from(id: &str) -> Self {
        Self(Cow::Owned(json::quote(id)))
    }
}

impl<'b> PartialEq<Id<'b>> for Id<'_> {
    fn eq(&self, other: &Id<'b>) -> bool {
        self.key() == other.key()
    }
}

impl Eq for Id<'_> {}

impl Hash for Id<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.key().hash(state);
    }
}

impl fmt::Display for Id<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl fmt::Debug for Id<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Id({self})")
    }
}

impl Serialize for Id<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let raw: &RawValue = serde_json::from_str(&self.0).map_err(ser::Error::custom)?;
        raw.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Id<'_> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let raw = Box::<RawValue>::deserialize(deserializer)?;
        let id = Id::from_json(raw.get()).map(Id::into_owned);
        id.ok_or_else(|| de::Error::custom("expected a string, a number or null"))
    }
}
