use std::collections::HashSet;
use std::fmt;

use serde::Deserialize;
use serde::ser::{self, Serialize, Serializer};
use serde_json::value::RawValue;

use super::{decode_leading, name_of};
use crate::error::Problem;
use crate::{Error, json};

/// A request's `params`, undecoded: an array, an object or nothing.
///
/// Every error here is -32602 and names the path of the value at fault, so `?` sends the caller
/// what an annotated function would. Ask for `String` rather than `&str`, which cannot borrow
/// text that has escapes.
#[derive(Clone, Copy)]
pub struct Params<'a> {
    /// Scanned JSON without surrounding space. Empty if there are no params.
    pub(crate) json: &'a str,
}

impl<'a> Params<'a> {
    /// Whether the params are left out, `null`, `[]` or `{}`.
    pub fn is_empty(self) -> bool {
        json::space(self.json.as_bytes(), 1) + 1 >= self.json.len()
    }

    /// Whether the params are an object.
    pub fn is_named(self) -> bool {
        self.json.starts_with('{')
    }

    /// The params as they were written. `None` if they are left out or `null`.
    pub fn as_json(self) -> Option<&'a str> {
        (!self.json.is_empty()).then_some(self.json)
    }

    /// Decodes the param called `name`.
    ///
    /// # Errors
    ///
    /// If it has another type, is given twice, or is missing and `T` is no `Option`.
    pub fn get<T: Deserialize<'a>>(self, name: &str) -> Result<T, Error> {
        decode(self.find(name)?, name)
    }

    /// Decodes the param at `index`, counted from 0.
    ///
    /// # Errors
    ///
    /// If it has another type, or is missing and `T` is no `Option`.
    pub fn at<T: Deserialize<'a>>(self, index: usize) -> Result<T, Error> {
        let items = if self.json.starts_with('[') { json::items(self.json)? } else { Vec::new() };
        decode(items.get(index).copied(), &format!("params[{index}]"))
    }

    /// Decodes all the params as one value: a struct, a tuple, a collection or `()`.
    ///
    /// Empty params count as whichever of `{}`, `[]` and `null` suits `T`.
    ///
    /// # Errors
    ///
    /// If the params do not fit `T`.
    pub fn parse<T: Deserialize<'a>>(self) -> Result<T, Error> {
        self.as_whole(|json| Ok(decode_leading(json)?.0))
            .map_err(|problem| problem.under("").into())
    }

    /// Calls `decode` on the params, and if they are empty on the other ways to write that.
    pub(crate) fn as_whole<T>(
        self,
        mut decode: impl FnMut(&'a str) -> Result<T, Problem>,
    ) -> Result<T, Problem> {
        if !self.is_empty() {
            return decode(self.json);
        }
        let (first, second) = if self.json.starts_with('[') { ("[]", "{}") } else { ("{}", "[]") };
        decode(first).or_else(|problem| decode(second).or_else(|_| decode("null")).or(Err(problem)))
    }

    /// The quoted keys and the values of named params.
    pub(crate) fn entries(self) -> Result<Vec<(&'a str, &'a str)>, Error> {
        Ok(if self.is_named() { json::entries(self.json)? } else { Vec::new() })
    }

    pub(crate) fn find(self, name: &str) -> Result<Option<&'a str>, Error> {
        let mut found = self.entries()?;
        found.retain(|(key, _)| json::unquote(key).as_deref() == Some(name));
        match found[..] {
            [] => Ok(None),
            [(_, value)] => Ok(Some(value)),
            _ => Err(Problem::repeated(name).into()),
        }
    }

    /// Refuses a repeated name, of which a map would silently keep the last.
    pub(crate) fn refuse_repeats(self) -> Result<(), Error> {
        let mut seen = HashSet::new();
        for (key, _) in self.entries()? {
            if let Some(name) = seen.replace(name_of(key)?) {
                return Err(Problem::repeated(&name).into());
            }
        }
        Ok(())
    }
}

fn decode<'a, T: Deserialize<'a>>(json: Option<&'a str>, path: &str) -> Result<T, Error> {
    match decode_leading(json.unwrap_or("null")) {
        Ok((value, _)) => Ok(value),
        Err(_) if json.is_none() => Err(Problem::missing(path).into()),
        Err(problem) => Err(problem.under(path).into()),
    }
}

/// Leaves the values out, since params may hold secrets and `Debug` output ends up in logs.
impl fmt::Debug for Params<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Params({} bytes)", self.json.len())
    }
}

impl Serialize for Params<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let raw = self.as_json().map(serde_json::from_str::<&RawValue>).transpose();
        raw.map_err(ser::Error::custom)?.serialize(serializer)
    }
}
