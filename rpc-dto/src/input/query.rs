//! Query strings and `application/x-www-form-urlencoded` bodies, with PHP's brackets.

use std::collections::BTreeMap;

use percent_encoding::percent_decode_str;
use serde_json::Value;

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
    List(Vec<Field>),
    Keyed(BTreeMap<String, Field>),
}

impl Field {
    fn insert(&mut self, keys: &[&str], text: &str) -> Result<(), Error> {
        let (key, deeper) = keys.split_first().map_or(("", keys), |(key, deeper)| (*key, deeper));
        match self {
            Self::Empty if keys.is_empty() => {
                *self = Self::Text(decode(text)?);
                return Ok(());
            }
            Self::List(items) if key.is_empty() => {
                let mut item = Self::Empty;
                item.insert(deeper, text).map_err(|error| error.under(Step::Index(items.len())))?;
                items.push(item);
                return Ok(());
            }
            Self::Keyed(members) if !key.is_empty() => {
                let member = members.entry(key.to_owned()).or_insert(Self::Empty);
                return member.insert(deeper, text).map_err(|error| error.under(Step::Key(key)));
            }
            Self::Empty if key.is_empty() => *self = Self::List(Vec::new()),
            Self::Empty => *self = Self::Keyed(BTreeMap::new()),
            Self::Text(first) if key.is_empty() => {
                *self = Self::List(vec![Self::Text(std::mem::take(first))]);
            }
            Self::Text(_) | Self::List(_) | Self::Keyed(_) => {
                return Err(Error::new(ErrorKind::Input, "given both with and without a key"));
            }
        }
        self.insert(keys, text)
    }

    fn into_value(self) -> Value {
        match self {
            Self::Empty => Value::Null,
            Self::Text(text) => text.into(),
            Self::List(items) => items.into_iter().map(Self::into_value).collect(),
            Self::Keyed(mut members) => {
                let indexes = (0..members.len()).map(|index| index.to_string());
                if indexes.clone().all(|index| members.contains_key(&index)) {
                    indexes
                        .filter_map(|index| members.remove(&index))
                        .map(Self::into_value)
                        .collect()
                } else {
                    members.into_iter().map(|(key, member)| (key, member.into_value())).collect()
                }
            }
        }
    }
}
