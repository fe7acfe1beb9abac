//! The keys of an object.
//!
//! Keys are not coerced: `"1"` and `"01"` would become one key, and a value would be lost.

use serde::de::{Deserializer, Error as _, IntoDeserializer, Unexpected, Visitor};

use super::decoder::forward;
use super::lent::Text;
use super::scalar;
use crate::Error;
use crate::coerce::Integer;

pub(super) struct Key<'a, 'de>(pub(super) Text<'a, 'de>);

impl<'a, 'de: 'a> Key<'a, 'de> {
    fn parse<T, V: Visitor<'de>>(
        self,
        visitor: V,
        parse: impl FnOnce(&str) -> Option<T>,
        visit: impl FnOnce(V, T) -> Result<V::Value, Error>,
    ) -> Result<V::Value, Error> {
        let key = self.0.get();
        match parse(key) {
            Some(parsed) => visit(visitor, parsed),
            None => Err(Error::invalid_type(Unexpected::Str(key), &visitor)),
        }
    }
}

fn integer(key: &str) -> Option<Integer> {
    match key.as_bytes() {
        [b'0'] | [b'1'..=b'9', ..] => key.parse().ok().map(Integer::Natural),
        [b'-', b'1'..=b'9', ..] => key.parse().ok().map(Integer::Negative),
        _ => None,
    }
}

impl<'a, 'de: 'a> Deserializer<'de> for Key<'a, 'de> {
    type Error = Error;

    forward!(deserialize_any => |key, visitor| key.0.visit(visitor));
    forward!(deserialize_option => |key, visitor| visitor.visit_some(key));
    forward! {
        deserialize_i8 deserialize_i16 deserialize_i32 deserialize_i64 deserialize_i128
        deserialize_u8 deserialize_u16 deserialize_u32 deserialize_u64 deserialize_u128
        => |key, visitor| key.parse(visitor, integer, |visitor, it| scalar::whole(it, visitor))
    }
    forward! {
        deserialize_f32
        => |key, visitor| key.parse(visitor, |key| serde_json::from_str(key).ok(), V::visit_f32)
    }
    forward! {
        deserialize_f64
        => |key, visitor| key.parse(visitor, |key| serde_json::from_str(key).ok(), V::visit_f64)
    }
    forward! {
        deserialize_bool => |key, visitor| key.parse(visitor, |key| key.parse().ok(), V::visit_bool)
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _name: &'static str,
        visitor: V,
    ) -> Result<V::Value, Error> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _name: &'static str,
        _variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Error> {
        visitor.visit_enum(self.0.get().into_deserializer())
    }

    serde::forward_to_deserialize_any! {
        char str string bytes byte_buf unit unit_struct seq tuple tuple_struct map struct
        identifier ignored_any
    }
}
