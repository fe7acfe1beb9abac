//! What happens when a type asks for a value.

use serde::de::{Deserializer, Expected, Visitor};
use serde_json::Value;

use super::lent::{Data, Lent};
use super::scalar::{self, mismatch};
use super::{access, once, variant};
use crate::complaint::Mark;
use crate::depth::{MOST_WRAPPERS, check_depth};
use crate::place::{Place, Witness};
use crate::{Error, SERDE_JSON_TOKEN, Target};

#[derive(Clone, Copy)]
pub(crate) struct Decoder<'a, 'de> {
    pub(super) data: Data<'a, 'de>,
    pub(super) place: &'a Place<'a>,
    pub(super) wrappers: u8,
}

impl<'a, 'de> Decoder<'a, 'de> {
    #[inline]
    pub(crate) fn new(data: Data<'a, 'de>, place: &'a Place<'a>) -> Self {
        Self { data, place, wrappers: place.wrappers }
    }

    /// Opens an `Option` or a newtype. A type can nest these without end and use up no data.
    #[inline]
    fn unwrapped(self) -> Result<Self, Error> {
        if self.wrappers >= MOST_WRAPPERS {
            return Err(Error::too_deep(MOST_WRAPPERS.into()));
        }
        Ok(Self { wrappers: self.wrappers + 1, ..self })
    }

    /// A struct or an enum reveals its type through its visitor, even behind a wrapper that hid
    /// it until now. Other visitors tell only a representation, which many types share.
    #[inline(always)]
    fn named<V: Visitor<'de>>(
        self,
        visitor: V,
        read: impl FnOnce(Decoder<'_, 'de>, V) -> Result<V::Value, Error>,
    ) -> Result<V::Value, Error> {
        let target = Target::of::<V::Value>();
        if self.place.is_plain || !self.place.has_rules_left_for(target) {
            return read(self, visitor);
        }
        once(self.data, self.place.inner(target, self.wrappers), |inner| read(inner, visitor))
    }
}

macro_rules! forward {
    ($($method:ident)* => |$decoder:ident, $visitor:ident| $body:expr) => {$(
        #[inline(always)]
        fn $method<V: Visitor<'de>>(self, $visitor: V) -> Result<V::Value, Error> {
            let $decoder = self;
            $body
        }
    )*};
}
pub(super) use forward;

impl<'de> Deserializer<'de> for Decoder<'_, 'de> {
    type Error = Error;

    forward! {
        deserialize_i8 deserialize_i16 deserialize_i32 deserialize_i64 deserialize_i128
        deserialize_u8 deserialize_u16 deserialize_u32 deserialize_u64 deserialize_u128
        => |it, visitor| scalar::integer(it.data.get(), visitor)
    }
    forward!(deserialize_f32 => |it, visitor| scalar::float::<f32, V>(it.data.get(), it.place.context, visitor));
    forward!(deserialize_f64 => |it, visitor| scalar::float::<f64, V>(it.data.get(), it.place.context, visitor));
    forward!(deserialize_bool => |it, visitor| scalar::boolean(it.data.get(), it.place.context, visitor));
    forward! {
        deserialize_char deserialize_str deserialize_string deserialize_identifier
        => |it, visitor| scalar::text(it.data, visitor)
    }
    forward! {
        deserialize_bytes deserialize_byte_buf => |it, visitor| match it.data.text() {
            Some(text) => text.visit(visitor),
            None => access::list(it, visitor),
        }
    }
    forward!(deserialize_seq => |it, visitor| access::list(it, visitor));
    forward!(deserialize_map => |it, visitor| access::object(it, visitor));
    forward!(deserialize_ignored_any => |_it, visitor| visitor.visit_unit());

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        let Place { buffered, context, .. } = self.place;
        if typeid::of::<V::Value>() != typeid::of::<Value>() && buffered.get().is_none() {
            buffered.set(Some(Mark::now()));
        }
        match self.data.get() {
            Value::Null => visitor.visit_unit(),
            Value::Bool(flag) => visitor.visit_bool(*flag),
            Value::Number(number) => scalar::number(number, visitor),
            Value::String(text) if context.witness.is_some() && text == Witness::POISON => {
                visitor.visit_bytes(&[0xFF])
            }
            Value::String(_) => scalar::text(self.data, visitor),
            Value::Array(_) => access::list(self, visitor),
            Value::Object(_) => access::object(self, visitor),
        }
    }

    #[inline(always)]
    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        match self.data.get() {
            Value::Null => visitor.visit_none(),
            _ => visitor.visit_some(self.unwrapped()?),
        }
    }

    fn deserialize_unit<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        match self.data.get() {
            Value::Null => visitor.visit_unit(),
            other => Err(mismatch(other, &visitor)),
        }
    }

    fn deserialize_unit_struct<V: Visitor<'de>>(
        self,
        _name: &'static str,
        visitor: V,
    ) -> Result<V::Value, Error> {
        self.deserialize_unit(visitor)
    }

    #[inline]
    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        visitor: V,
    ) -> Result<V::Value, Error> {
        if name.starts_with(SERDE_JSON_TOKEN) {
            return raw_value(self, name, visitor);
        }
        self.unwrapped()?.named(visitor, |decoder, visitor| {
            // A derived newtype can also be read as a list of one, and only then names its field's type.
            if !decoder.place.context.settings.rules.types.is_empty() && is_derived(&visitor) {
                return access::newtype(decoder, visitor);
            }
            visitor.visit_newtype_struct(decoder)
        })
    }

    fn deserialize_tuple<V: Visitor<'de>>(
        self,
        _len: usize,
        visitor: V,
    ) -> Result<V::Value, Error> {
        access::list(self, visitor)
    }

    fn deserialize_tuple_struct<V: Visitor<'de>>(
        self,
        _name: &'static str,
        _len: usize,
        visitor: V,
    ) -> Result<V::Value, Error> {
        self.named(visitor, |decoder, visitor| access::list(decoder, visitor))
    }

    #[inline(always)]
    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _name: &'static str,
        _fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Error> {
        self.named(visitor, |decoder, visitor| match decoder.data.get() {
            Value::Array(_) if !decoder.place.context.origin.is_form => {
                access::list(decoder, visitor)
            }
            _ => access::object(decoder, visitor),
        })
    }

    #[inline]
    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _name: &'static str,
        _variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Error> {
        self.named(visitor, |decoder, visitor| variant::read(decoder, visitor))
    }
}

fn is_derived(visitor: &dyn Expected) -> bool {
    visitor.to_string().starts_with("tuple struct ")
}

fn raw_value<'de, V: Visitor<'de>>(
    Decoder { data, place, .. }: Decoder<'_, 'de>,
    name: &'static str,
    visitor: V,
) -> Result<V::Value, Error> {
    check_depth(data.get(), place.depth, place.context.settings.max_depth)?;
    let read = match data {
        Lent::Lasting(value) => value.deserialize_newtype_struct(name, visitor),
        Lent::Passing(value) => value.clone().deserialize_newtype_struct(name, visitor),
    };
    read.map_err(Error::unsupported)
}
