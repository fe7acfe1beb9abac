//! Asks a type what it expects at one path, by starting to deserialize it and stopping there.

use std::mem::discriminant;

use serde::de::value::{Error, MapAccessDeserializer, StrDeserializer};
use serde::de::{
    Deserialize, DeserializeSeed, Deserializer, Error as _, MapAccess, SeqAccess, Visitor,
};
use serde_json::Value;

use super::violation::Step;

/// Gives the shape at a path in serde's names, where the caller sent the given value.
pub(crate) type Trace = fn(&[Step], &Value) -> Shape;

/// What a type expects. Nothing is known inside untagged, flattened or internally tagged types.
#[derive(Default)]
pub(crate) struct Shape {
    /// For each field that is known, in order of declaration, its name and its aliases.
    pub(super) fields: Vec<Vec<String>>,
    /// The list of a struct's fields, when `fields` has them all.
    pub(super) complete: Option<&'static [&'static str]>,
    pub(super) is_enum: bool,
    pub(super) is_newtype: bool,
}

pub(crate) fn trace<'de, T: Deserialize<'de>>(path: &[Step], sent: &Value) -> Shape {
    let mut shape = Shape::default();
    // The tracer has no values to give, so this always ends in an error.
    let _ = T::deserialize(Tracer { path, sent, shape: &mut shape, wrappers: 0 });
    shape
}

struct Tracer<'t> {
    path: &'t [Step],
    sent: &'t Value,
    shape: &'t mut Shape,
    wrappers: u8,
}

fn stop<T>() -> Result<T, Error> {
    Err(Error::custom("the trace ends here"))
}

impl Tracer<'_> {
    /// Opens an `Option` or a newtype, which a type can nest without end.
    fn unwrapped(self) -> Result<Self, Error> {
        if self.wrappers < 16 { Ok(Self { wrappers: self.wrappers + 1, ..self }) } else { stop() }
    }

    /// Takes the next step of the path.
    fn next(&mut self) -> Result<Tracer<'_>, Error> {
        let Some((_, path)) = std::mem::take(&mut self.path).split_first() else { return stop() };
        Ok(Tracer { path, sent: self.sent, shape: self.shape, wrappers: 0 })
    }

    /// A derived field identifier is an enum, so names that give one variant are one field.
    fn learn_fields<'de, K: Deserialize<'de>>(&mut self) {
        let identify = |name: &str| {
            K::deserialize(StrDeserializer::<Error>::new(name)).ok().map(|key| discriminant(&key))
        };
        let listed = self.shape.complete.into_iter().flatten().copied();
        let sent = self.sent.as_object().filter(|_| self.shape.complete.is_none());
        let (unknown, mut identities) = (identify("\0"), Vec::new());
        for name in listed.chain(sent.into_iter().flatten().map(|(key, _)| key.as_str())) {
            let Some(identity) = identify(name).filter(|it| Some(*it) != unknown) else { continue };
            match identities.iter().position(|known| *known == identity) {
                Some(field) => self.shape.fields[field].push(name.to_owned()),
                None => {
                    identities.push(identity);
                    self.shape.fields.push(vec![name.to_owned()]);
                }
            }
        }
    }
}

impl<'de> Deserializer<'de> for Tracer<'_> {
    type Error = Error;

    fn deserialize_any<V: Visitor<'de>>(self, _: V) -> Result<V::Value, Error> {
        stop()
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        visitor.visit_some(self.unwrapped()?)
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _: &str,
        visitor: V,
    ) -> Result<V::Value, Error> {
        self.shape.is_newtype |= self.path.is_empty();
        visitor.visit_newtype_struct(self.unwrapped()?)
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        visitor.visit_seq(self)
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        visitor.visit_map(self)
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Error> {
        self.shape.complete = self.path.is_empty().then_some(fields);
        visitor.visit_map(self)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        name: &'static str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Error> {
        self.shape.is_enum = self.path.is_empty();
        if self.shape.is_enum {
            return stop();
        }
        MapAccessDeserializer::new(self).deserialize_enum(name, variants, visitor)
    }

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 f32 f64 char str string bytes byte_buf unit
        unit_struct tuple tuple_struct identifier ignored_any
    }
}

impl<'de> SeqAccess<'de> for Tracer<'_> {
    type Error = Error;

    fn next_element_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Error> {
        seed.deserialize(self.next()?).map(Some)
    }
}

impl<'de> MapAccess<'de> for Tracer<'_> {
    type Error = Error;

    fn next_key<K: Deserialize<'de>>(&mut self) -> Result<Option<K>, Error> {
        if self.path.is_empty() && self.shape.fields.is_empty() {
            self.learn_fields::<K>();
        }
        self.next_key_seed(std::marker::PhantomData)
    }

    fn next_key_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Error> {
        let Some(Step::Key(key)) = self.path.first() else { return stop() };
        seed.deserialize(StrDeserializer::new(key)).map(Some)
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, Error> {
        seed.deserialize(self.next()?)
    }
}
