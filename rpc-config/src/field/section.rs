//! A map whose keys have been checked.

use std::collections::HashMap;

use super::{Field, scalar};
use crate::document::{Node, Value};
use crate::error::{Place, Result, SettingsError};
use crate::names;

/// How alike two keys must be, from 0 to 1, for one to be taken as a slip for the other.
const NEAR_MISS: f64 = 0.7;

#[derive(Default)]
pub(crate) struct Section<'a> {
    place: Place,
    fields: Vec<(&'a str, Field<'a>)>,
}

impl<'a> Field<'a> {
    /// A map that has only `allowed` keys, each once. A key with nothing under it is an empty one.
    pub(crate) fn section(&self, allowed: &[&str]) -> Result<Section<'a>> {
        Ok(Section { place: self.place.clone(), fields: self.members(Some(allowed))? })
    }

    /// The members of a map that has each key once. With no `allowed` keys given, any will do.
    pub(crate) fn members(&self, allowed: Option<&[&str]>) -> Result<Vec<(&'a str, Self)>> {
        let entries = match (&self.node.value, allowed) {
            (Value::Map(entries), _) => entries.as_slice(),
            (Value::Empty, _) => &[],
            (_, None) => return Err(self.mismatch("a map")),
            (_, Some(keys)) => {
                return Err(self.mismatch(&format!("a map with the keys {}", keys.join(", "))));
            }
        };
        let (mut members, mut lines) = (Vec::new(), HashMap::new());
        for (key, node) in entries {
            if let Some(allowed) = allowed.filter(|it| !it.contains(&key.as_str())) {
                return Err(self.unknown(key, node, allowed));
            }
            let place = self.place.under_key(key, node.line);
            if let Some(first) = lines.insert(key, node.line) {
                return Err(place.error(format!("repeated key; it is on line {first} too")));
            }
            members.push((key.as_str(), Self { place, node, ..*self }));
        }
        Ok(members)
    }

    fn unknown(&self, key: &str, node: &Node, allowed: &[&str]) -> SettingsError {
        let lowercase = key.to_lowercase();
        let likeness = |known: &&str| strsim::normalized_damerau_levenshtein(&lowercase, known);
        let is_near = |known: &&str| key.len() <= 2 * known.len() && likeness(known) >= NEAR_MISS;
        let nearest = allowed.iter().copied().filter(is_near);
        let nearest = nearest.max_by(|one, other| likeness(one).total_cmp(&likeness(other)));
        let has_value = !matches!(node.value, Value::Empty);
        let name = match nearest {
            Some(nearest) => format!("{key:?} (did you mean {nearest:?}?)"),
            None if names::may_be_secret(self.place.key(), key, has_value) => {
                "(not shown, as it may be a secret)".to_owned()
            }
            None => format!("{key:?}"),
        };
        let mistake = format!("unknown key {name}; the keys here are {}", allowed.join(", "));
        self.place.on_line(node.line).error(mistake)
    }
}

impl<'a> Section<'a> {
    pub(crate) fn get(&self, key: &str) -> Option<&Field<'a>> {
        self.fields.iter().find(|(name, _)| *name == key).map(|(_, field)| field)
    }

    pub(crate) fn require(&self, key: &str) -> Result<&Field<'a>> {
        self.get(key).ok_or_else(|| self.place.error(format!("the key {key:?} is missing")))
    }

    pub(crate) fn parse<T>(&self, key: &str, parse: scalar::Parser<T>) -> Result<Option<T>> {
        self.get(key).map(|field| field.parse(parse)).transpose()
    }

    /// The items under `key`, or none if it is left out.
    pub(crate) fn items(&self, key: &str) -> Result<Vec<Field<'a>>> {
        self.get(key).map_or_else(|| Ok(Vec::new()), Field::items)
    }

    /// The section under `key`, or an empty one if it is left out.
    pub(crate) fn section(&self, key: &str, allowed: &[&str]) -> Result<Self> {
        self.get(key).map_or_else(|| Ok(Self::default()), |field| field.section(allowed))
    }
}
