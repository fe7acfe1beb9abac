//! Reads a part of the tree as a type of the application's, through serde.

mod mistake;

use serde::de::value::{MapAccessDeserializer, SeqDeserializer};
use serde::de::{
    DeserializeOwned, DeserializeSeed, Deserializer, IntoDeserializer, MapAccess, SeqAccess,
    Visitor,
};

use self::mistake::Mistake;
use super::{Field, scalar, variables};
use crate::document::{Node, Value};
use crate::error::{Place, Result};

impl Field<'_> {
    /// A copy of the part of the tree, to be read once its type is known.
    pub(crate) fn detach(&self) -> (Node, Place) {
        (self.node.clone(), self.place.clone())
    }

    pub(crate) fn typed<T: DeserializeOwned>(&self) -> Result<T> {
        self.seeded(std::marker::PhantomData)
    }

    fn seeded<'de, S: DeserializeSeed<'de>>(&self, seed: S) -> Result<S::Value> {
        seed.deserialize(Typed(self)).map_err(|it| it.at(&self.place, || self.values(self.node)))
    }

    /// Every scalar under `node`, with its variables filled in.
    fn values(&self, node: &Node) -> Vec<String> {
        match &node.value {
            Value::Empty => Vec::new(),
            Value::Text(written) => Vec::from_iter(variables::fill(written, self.environment)),
            Value::List(items) => items.iter().flat_map(|it| self.values(it)).collect(),
            Value::Map(entries) => entries.iter().flat_map(|(_, it)| self.values(it)).collect(),
        }
    }

    /// Whether it is empty on purpose: as `""`, or as `${NAME:-}` with nothing in the variable.
    fn is_left_blank(&self) -> bool {
        let Value::Text(written) = &self.node.value else { return false };
        let is_empty = || variables::fill(written, self.environment).is_ok_and(|it| it.is_empty());
        written.is_empty() || written.ends_with(":-}") && is_empty()
    }

    /// Any text here may be a secret.
    fn string(&self) -> Result<String> {
        match &self.node.value {
            _ if self.is_left_blank() => Ok(String::new()),
            Value::Text(spaces) if spaces.trim().is_empty() => Ok(spaces.clone()),
            _ => self.secret()?.text(),
        }
    }
}

struct Typed<'f, 'a>(&'f Field<'a>);

type Read<T> = Result<T, Mistake>;

macro_rules! forward {
    ($($method:ident)* => |$field:ident, $visitor:ident| $body:expr) => {$(
        fn $method<V: Visitor<'de>>(self, $visitor: V) -> Read<V::Value> {
            let $field = self.0;
            $body
        }
    )*};
}

impl<'de> Deserializer<'de> for Typed<'_, '_> {
    type Error = Mistake;

    forward!(deserialize_bool => |it, visitor| visitor.visit_bool(it.parse(scalar::switch)?));
    forward! {
        deserialize_i8 deserialize_i16 deserialize_i32 deserialize_i64 deserialize_i128
        deserialize_u8 deserialize_u16 deserialize_u32 deserialize_u64 deserialize_u128
        => |it, visitor| visit_integer(it.parse(scalar::integer)?, visitor)
    }
    forward! {
        deserialize_f32 deserialize_f64 => |it, visitor| visitor.visit_f64(it.parse(scalar::number)?)
    }
    forward! {
        deserialize_char deserialize_str deserialize_string deserialize_identifier
        deserialize_bytes deserialize_byte_buf => |it, visitor| visitor.visit_string(it.string()?)
    }
    forward!(deserialize_map => |it, visitor| visitor.visit_map(Members::of(it, None)?));
    forward!(deserialize_ignored_any => |_it, visitor| visitor.visit_unit());
    forward! {
        deserialize_seq => |it, visitor| {
            let mut items = Items(it.items()?.into_iter());
            let value = visitor.visit_seq(&mut items)?;
            items.0.next().map_or(Ok(value), |it| Err(it.place.error("one item too many").into()))
        }
    }
    forward! {
        deserialize_option => |it, visitor| {
            let is_none = matches!(it.node.value, Value::Empty) || it.is_left_blank();
            if is_none { visitor.visit_none() } else { visitor.visit_some(Typed(it)) }
        }
    }
    forward! {
        deserialize_any => |it, visitor| match it.node.value {
            Value::Empty => visitor.visit_unit(),
            Value::Text(_) => visit_by_looks(it.string()?, visitor),
            Value::List(_) => Typed(it).deserialize_seq(visitor),
            Value::Map(_) => Typed(it).deserialize_map(visitor),
        }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(self, _: &str, visitor: V) -> Read<V::Value> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        name: &str,
        keys: &'static [&'static str],
        visitor: V,
    ) -> Read<V::Value> {
        if name == "Duration" && keys == ["secs", "nanos"] {
            let duration = self.0.parse(scalar::duration)?;
            let parts = [duration.as_secs(), duration.subsec_nanos().into()];
            return visitor.visit_seq(SeqDeserializer::new(parts.into_iter()));
        }
        visitor.visit_map(Members::of(self.0, Some(keys))?)
    }

    fn deserialize_tuple<V: Visitor<'de>>(self, _: usize, visitor: V) -> Read<V::Value> {
        self.deserialize_seq(visitor)
    }

    fn deserialize_tuple_struct<V: Visitor<'de>>(
        self,
        _: &str,
        _: usize,
        visitor: V,
    ) -> Read<V::Value> {
        self.deserialize_seq(visitor)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Read<V::Value> {
        match &self.0.node.value {
            Value::Map(entries) if entries.len() == 1 => {
                visitor.visit_enum(MapAccessDeserializer::new(Members::of(self.0, Some(variants))?))
            }
            Value::Map(_) => Err(self.0.place.error("expected a map with one key").into()),
            _ => visitor.visit_enum(self.0.text()?.trim().into_deserializer()),
        }
    }

    serde::forward_to_deserialize_any!(unit unit_struct);
}

fn visit_integer<'de, V: Visitor<'de>>(integer: i128, visitor: V) -> Read<V::Value> {
    match (u64::try_from(integer), i64::try_from(integer)) {
        (Ok(natural), _) => visitor.visit_u64(natural),
        (_, Ok(negative)) => visitor.visit_i64(negative),
        _ => visitor.visit_i128(integer),
    }
}

/// For a reader that names no type. `007` and `1.50` stay text, since a number would drop a zero.
fn visit_by_looks<'de, V: Visitor<'de>>(text: String, visitor: V) -> Read<V::Value> {
    if let Ok(switch) = text.parse() {
        visitor.visit_bool(switch)
    } else if let Some(integer) = text.parse().ok().filter(|it: &i64| it.to_string() == text) {
        visit_integer(integer.into(), visitor)
    } else if let Some(number) = scalar::number(&text).ok().filter(|it| format!("{it:?}") == text) {
        visitor.visit_f64(number)
    } else {
        visitor.visit_string(text)
    }
}

struct Items<'a>(std::vec::IntoIter<Field<'a>>);

impl<'de> SeqAccess<'de> for Items<'_> {
    type Error = Mistake;

    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Read<Option<S::Value>> {
        Ok(self.0.next().map(|item| item.seeded(seed)).transpose()?)
    }
}

struct Members<'a>(std::iter::Peekable<std::vec::IntoIter<(&'a str, Field<'a>)>>);

impl<'a> Members<'a> {
    fn of(map: &Field<'a>, allowed: Option<&[&str]>) -> Result<Self> {
        Ok(Self(map.members(allowed)?.into_iter().peekable()))
    }
}

impl<'de> MapAccess<'de> for Members<'_> {
    type Error = Mistake;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Read<Option<S::Value>> {
        let Some((key, member)) = self.0.peek() else { return Ok(None) };
        // A key may be a number or a variant, as a value may, but it has no variables.
        let node = &Node { line: member.line(), value: Value::Text(key.replace("${", "$${")) };
        let environment = &|_: &str| Err(std::env::VarError::NotPresent);
        Ok(Some(Field { place: member.place.clone(), node, environment }.seeded(seed)?))
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Read<S::Value> {
        let unasked = || Mistake::Unplaced("a value was read before its key".to_owned());
        Ok(self.0.next().ok_or_else(unasked)?.1.seeded(seed)?)
    }
}
