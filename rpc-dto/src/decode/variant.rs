//! Externally tagged enums: a variant's name, or an object with that name as its one key.

use serde::Deserialize;
use serde::de::{
    DeserializeSeed, EnumAccess, Error as _, IntoDeserializer, VariantAccess, Visitor,
};
use serde_json::Value;

use super::key::Key;
use super::lent::{Data, Text};
use super::{Decoder, Place, access, once, scalar, typed};
use crate::rules::Untyped;
use crate::step::Step;
use crate::{Error, Target};

#[inline]
pub(super) fn read<'de, V: Visitor<'de>>(
    Decoder { data, place, .. }: Decoder<'_, 'de>,
    visitor: V,
) -> Result<V::Value, Error> {
    if let Value::String(name) = data.get() {
        return visitor.visit_enum(name.as_str().into_deserializer());
    }
    let Some(mut members) = data.members() else {
        // A number is a variant's name, never its position: with `Low = 1`, position 1 is `High`.
        let name = scalar::number_as_text(data.get(), &visitor)?;
        return visitor.visit_enum(name.as_str().into_deserializer());
    };
    place.descend()?;
    match (members.len(), members.next_member()) {
        (1, Some((name, data))) => visitor.visit_enum(Variant { name, data, place }),
        (length, _) => Err(Error::invalid_length(length, &"one key, the name of a variant")),
    }
}

#[derive(Clone, Copy)]
struct Variant<'a, 'de> {
    name: Text<'a, 'de>,
    data: Data<'a, 'de>,
    place: &'a Place<'a>,
}

impl<'a, 'de: 'a> Variant<'a, 'de> {
    fn content<T>(self) -> Place<'a> {
        self.place.child(Step::Key(self.name.get()), Target::of::<T>())
    }
}

impl<'a, 'de: 'a> EnumAccess<'de> for Variant<'a, 'de> {
    type Error = Error;
    type Variant = Self;

    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<(S::Value, Self), Error> {
        Ok((seed.deserialize(Key(self.name))?, self))
    }
}

impl<'a, 'de: 'a> VariantAccess<'de> for Variant<'a, 'de> {
    type Error = Error;

    fn unit_variant(self) -> Result<(), Error> {
        self.newtype_variant()
    }

    fn newtype_variant<T: Deserialize<'de>>(self) -> Result<T, Error> {
        typed(self.data, self.content::<T>())
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value, Error> {
        once(self.data, self.content::<S::Value>(), |decoder| seed.deserialize(decoder))
    }

    fn tuple_variant<V: Visitor<'de>>(self, _len: usize, visitor: V) -> Result<V::Value, Error> {
        once(self.data, self.content::<Untyped>(), |fields| access::list(fields, visitor))
    }

    fn struct_variant<V: Visitor<'de>>(
        self,
        _fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Error> {
        once(self.data, self.content::<Untyped>(), |fields| access::object(fields, visitor))
    }
}
