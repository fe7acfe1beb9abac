//! Lists and objects.
//!
//! serde's `next_element`, `next_value` and `next_entry` are overridden because, unlike their
//! seeded forms, they give a type that can be read more than once. They are inlined only when
//! optimizing: otherwise a struct's stack frame would hold a copy for each of its fields.

use serde::Deserialize;
use serde::de::{DeserializeSeed, Error as _, MapAccess, SeqAccess, Visitor};
use serde_json::Value;

use super::key::Key;
use super::lent::{Data, Elements, Lent, Members};
use super::scalar::mismatch;
use super::{Decoder, Place, once, typed};
use crate::coerce::form;
use crate::step::Step;
use crate::{Error, Target};

#[inline]
pub(super) fn list<'de, V: Visitor<'de>>(
    Decoder { data, place, .. }: Decoder<'_, 'de>,
    visitor: V,
) -> Result<V::Value, Error> {
    let indexed: Vec<Value>;
    let elements = match (data.elements(), data.get()) {
        (Some(elements), _) => elements,
        (None, lone @ Value::String(_)) if place.context.origin.is_form => {
            Lent::Passing(std::slice::from_ref(lone).iter())
        }
        (None, object) if place.context.origin.is_form => {
            indexed = form::elements(object).ok_or_else(|| mismatch(object, &visitor))?;
            Lent::Passing(indexed.iter())
        }
        (None, other) => return Err(mismatch(other, &visitor)),
    };
    place.descend()?;
    let mut list = List { elements, place, taken: 0 };
    let value = visitor.visit_seq(&mut list).map_err(|error| with_sent_index(error, data.get()))?;
    all_taken(list.taken, list.elements.len()).map(|()| value)
}

#[inline]
pub(super) fn object<'de, V: Visitor<'de>>(
    Decoder { data, place, .. }: Decoder<'_, 'de>,
    visitor: V,
) -> Result<V::Value, Error> {
    let numbered: serde_json::Map<String, Value>;
    let members = match (data.members(), data.get()) {
        (Some(members), _) => members,
        (None, Value::Array(elements)) if place.context.origin.is_form => {
            numbered = form::numbered(elements);
            Lent::Passing(numbered.iter())
        }
        (None, other) => return Err(mismatch(other, &visitor)),
    };
    place.descend()?;
    let length = members.len();
    let mut object = Object { members, place, pending: None };
    let value = visitor.visit_map(&mut object)?;
    let left = object.members.len();
    all_taken(length - left, left).map(|()| value)
}

pub(super) fn newtype<'de, V: Visitor<'de>>(
    decoder: Decoder<'_, 'de>,
    visitor: V,
) -> Result<V::Value, Error> {
    visitor.visit_seq(Newtype(Some(decoder)))
}

/// Names an element of a form's list as the form did, before the gaps were closed.
#[cold]
fn with_sent_index(error: Error, list: &Value) -> Error {
    error.reindex(|rank| form::indexes(list)?.get(rank).copied())
}

#[inline]
fn all_taken(taken: usize, left: usize) -> Result<(), Error> {
    #[cold]
    fn surplus(taken: usize, left: usize) -> Error {
        Error::invalid_length(taken + left, &taken.to_string().as_str())
    }
    if left == 0 { Ok(()) } else { Err(surplus(taken, left)) }
}

struct List<'a, 'de> {
    elements: Elements<'a, 'de>,
    place: &'a Place<'a>,
    taken: usize,
}

impl<'a, 'de> List<'a, 'de> {
    #[inline]
    fn advance<T>(&mut self) -> Option<(Data<'a, 'de>, Place<'a>)> {
        let data = self.elements.next_element()?;
        self.taken += 1;
        Some((data, self.place.child(Step::Index(self.taken - 1), Target::of::<T>())))
    }
}

impl<'de> SeqAccess<'de> for List<'_, 'de> {
    type Error = Error;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn next_element<T: Deserialize<'de>>(&mut self) -> Result<Option<T>, Error> {
        let Some((data, place)) = self.advance::<T>() else { return Ok(None) };
        typed(data, place).map(Some)
    }

    fn next_element_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Error> {
        let Some((data, place)) = self.advance::<S::Value>() else { return Ok(None) };
        once(data, place, |decoder| seed.deserialize(decoder)).map(Some)
    }

    fn size_hint(&self) -> Option<usize> {
        Some(self.elements.len())
    }
}

struct Object<'a, 'de> {
    members: Members<'a, 'de>,
    place: &'a Place<'a>,
    pending: Option<(&'a str, Data<'a, 'de>)>,
}

impl<'a, 'de> Object<'a, 'de> {
    #[inline]
    fn advance<T>(&mut self) -> Result<(Data<'a, 'de>, Place<'a>), Error> {
        let (key, data) =
            self.pending.take().ok_or_else(|| Error::custom("a value was read before its key"))?;
        Ok((data, self.place.child(Step::Key(key), Target::of::<T>())))
    }
}

impl<'a, 'de: 'a> MapAccess<'de> for Object<'a, 'de> {
    type Error = Error;

    #[inline]
    fn next_key_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Error> {
        let Some((key, data)) = self.members.next_member() else { return Ok(None) };
        self.pending = Some((key.get(), data));
        seed.deserialize(Key(key)).map(Some).map_err(|error| error.under(Step::Key(key.get())))
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn next_value<T: Deserialize<'de>>(&mut self) -> Result<T, Error> {
        let (data, place) = self.advance::<T>()?;
        typed(data, place)
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, Error> {
        let (data, place) = self.advance::<S::Value>()?;
        once(data, place, |decoder| seed.deserialize(decoder))
    }

    #[inline]
    fn next_entry<K: Deserialize<'de>, T: Deserialize<'de>>(
        &mut self,
    ) -> Result<Option<(K, T)>, Error> {
        self.next_key()?.map(|key| Ok((key, self.next_value()?))).transpose()
    }

    fn size_hint(&self) -> Option<usize> {
        Some(self.members.len())
    }
}

/// The field of a newtype, offered as a list of one.
struct Newtype<'a, 'de>(Option<Decoder<'a, 'de>>);

impl<'de> SeqAccess<'de> for Newtype<'_, 'de> {
    type Error = Error;

    fn next_element<T: Deserialize<'de>>(&mut self) -> Result<Option<T>, Error> {
        let Some(Decoder { data, place, wrappers }) = self.0.take() else { return Ok(None) };
        typed(data, place.inner(Target::of::<T>(), wrappers)).map(Some)
    }

    fn next_element_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Error> {
        self.0.take().map(|decoder| seed.deserialize(decoder)).transpose()
    }
}
