//! Finding the key that JSON text repeats, once a `Value` is known to have lost one.

use std::collections::HashSet;
use std::fmt;

use serde::de::{Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};

use crate::step::Step;
use crate::{Error, ErrorKind};

pub(super) fn find(text: &str) -> Error {
    let found = serde_json::from_str(text).ok().and_then(|Repeat(error)| error);
    // The only other way to lose a member is a key that serde_json takes for one of its own.
    found.unwrap_or_else(|| Error::new(ErrorKind::Input, "a key is reserved by serde_json"))
}

/// The first repeated key in a value.
struct Repeat(Option<Error>);

impl<'de> Deserialize<'de> for Repeat {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Self(None))
    }
}

macro_rules! scalars {
    ($($method:ident($($type:ty)?))*) => {$(
        fn $method<E>(self $(, _: $type)?) -> Result<Self, E> {
            Ok(self)
        }
    )*};
}

impl<'de> Visitor<'de> for Repeat {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("any value")
    }

    scalars!(visit_unit() visit_bool(bool) visit_i64(i64) visit_u64(u64) visit_f64(f64) visit_str(&str));

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut list: A) -> Result<Self, A::Error> {
        let mut index = 0;
        while let Some(Self(inner)) = list.next_element()? {
            self.0 = self.0.or_else(|| Some(inner?.under(Step::Index(index))));
            index += 1;
        }
        Ok(self)
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut object: A) -> Result<Self, A::Error> {
        let mut seen = HashSet::new();
        while let Some((key, Self(inner))) = object.next_entry::<String, Self>()? {
            let here = || seen.contains(&key).then(|| Error::new(ErrorKind::Input, "given twice"));
            self.0 = self.0.or_else(|| Some(here().or(inner)?.under(Step::Key(&key))));
            seen.insert(key);
        }
        Ok(self)
    }
}
