//! Query strings and `application/x-www-form-urlencoded` bodies, with PHP's brackets.

use std::collections::{BTreeMap, HashSet};

use percent_encoding::percent_decode_str;
use serde_json::Value;

use crate::coerce::form;
use crate::step::Step;
use crate::{Error, ErrorKind};

pub(crate) fn parse(query: &str, max_depth: usize) -> Result<Value, Error> {
    let mut fields = BTreeMap::new();
    let pairs = query.strip_prefix('?').unwrap_or(query).split('&');
    for pair in pairs.filter(|pair| !pair.is_empty()) {
        let (raw_name, text) = pair.split_once('=').unwrap_or((pair, ""));
        let name = decode(raw_name).map_err(|error| error.under(Step::Key(raw_name)))?;
        let (first, keys) = split(&name);
        let inserted = if keys.len() >= max_depth {
            Err(Error::too_deep(max_depth))
        } else {
            fields.entry(first.to_owned()).or_insert(Field::Empty).insert(&keys, text)
        };
        inserted.map_err(|error| error.under(Step::Key(first)))?;
    }
    Ok(fields.into_iter().map(|(name, field)| (name, field.into_value())).collect())
}

/// Bytes that are not UTF-8 are refused, where a browser would put U+FFFD in their place.
fn decode(text: &str) -> Result<String, Error> {
    match percent_decode_str(&text.replace('+', " ")).decode_utf8() {
        Ok(decoded) => Ok(decoded.into_owned()),
        Err(_) => Err(Error::new(ErrorKind::Input, "the percent-encoded text is not UTF-8")),
    }
}

/// Splits `user[tags][]` into `user` and `["tags", ""]`. Unbalanced brackets are part of a name.
fn split(name: &str) -> (&str, Vec<&str>) {
    let bracketed = name.strip_suffix(']').and_then(|name| name.split_once('['));
    let Some((first, rest)) = bracketed else { return (name, Vec::new()) };
    let keys: Vec<_> = rest.split("][").collect();
    let is_sound = !first.is_empty() && !keys.iter().any(|key| key.contains(['[', ']']));
    if is_sound { (first, keys) } else { (name, Vec::new()) }
}

enum Field {
    Empty,
    Text(String),
    Group(Group),
}

/// A list or a map. Only the type that is read can tell which, so indexes are kept as keys.
#[derive(Default)]
struct Group {
    members: BTreeMap<String, Field>,
    /// The indexes that were given out to `[]` and to repeats.
    appended: HashSet<String>,
    /// One past the highest index.
    next: u128,
    has_names: bool,
}

impl Field {
    fn insert(&mut self, keys: &[&str], text: &str) -> Result<(), Error> {
        match (&mut *self, keys) {
            (Self::Empty, []) => *self = Self::Text(decode(text)?),
            (Self::Group(group), _) => group.insert(keys, text)?,
            (Self::Text(_), [key, ..]) if !key.is_empty() => return Err(mixed()),
            (Self::Empty | Self::Text(_), _) => {
                let mut group = Group::default();
                if let Self::Text(first) = self {
                    *group.append()?.1 = Self::Text(std::mem::take(first));
                }
                group.insert(keys, text)?;
                *self = Self::Group(group);
            }
        }
        Ok(())
    }

    fn into_value(self) -> Value {
        match self {
            Self::Empty => Value::Null,
            Self::Text(text) => text.into(),
            Self::Group(Group { mut members, next, has_names, .. }) => {
                if has_names || next != members.len() as u128 {
                    return members.into_iter().map(|(key, it)| (key, it.into_value())).collect();
                }
                let elements = (0..next).filter_map(|index| members.remove(&index.to_string()));
                elements.map(Self::into_value).collect()
            }
        }
    }
}

impl Group {
    fn insert(&mut self, keys: &[&str], text: &str) -> Result<(), Error> {
        let deeper = keys.get(1..).unwrap_or_default();
        match keys.first().copied() {
            None if self.appended.len() < self.members.len() => Err(mixed()),
            None | Some("") => {
                let (index, member) = self.append()?;
                member.insert(deeper, text).map_err(|error| error.under(Step::Index(index)))
            }
            Some(key) => {
                let member = self.member(key)?;
                member.insert(deeper, text).map_err(|error| error.under(Step::Key(key)))
            }
        }
    }

    /// A new member after the highest index, as in PHP.
    fn append(&mut self) -> Result<(usize, &mut Field), Error> {
        if self.has_names {
            return Err(mixed());
        }
        let index = usize::try_from(self.next)
            .map_err(|_| Error::new(ErrorKind::Input, "an index is too high for `[]` to follow"))?;
        self.next += 1;
        self.appended.insert(index.to_string());
        Ok((index, self.members.entry(index.to_string()).or_insert(Field::Empty)))
    }

    fn member(&mut self, key: &str) -> Result<&mut Field, Error> {
        if form::is_index(key) {
            self.next = self.next.max(key.parse().unwrap_or(u128::MAX).saturating_add(1));
        } else {
            self.has_names = true;
        }
        if self.appended.contains(key) || self.has_names && !self.appended.is_empty() {
            return Err(mixed());
        }
        Ok(self.members.entry(key.to_owned()).or_insert(Field::Empty))
    }
}

fn mixed() -> Error {
    Error::new(ErrorKind::Input, "given both with and without a key")
}
