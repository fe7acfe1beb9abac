//! What each kind of Rust value is written as.

use serde::{Serialize, Serializer};
use serde_json::{Number, Value};

use super::Encoder;
use super::compound::{Compound, tagged};
use crate::Error;
use crate::step::Step;

macro_rules! scalars {
    ($($method:ident($type:ty))* => |$value:ident| $body:expr) => {$(
        fn $method(self, $value: $type) -> Result<Value, Error> {
            $body
        }
    )*};
}

/// An integer that no `Number` holds goes as text, from which it is read back whole.
fn wide(number: Option<Number>, digits: impl ToString) -> Value {
    number.map_or_else(|| digits.to_string().into(), Value::Number)
}

/// Keeps the digits of `float`, so that 199.9 is not written as 199.89999389648438.
fn narrow(float: f32) -> Result<Value, Error> {
    let same_digits = serde_json::to_string(&float).and_then(|it| it.parse::<Number>()).ok();
    let reads_back = |number: &Number| number.as_f64().is_some_and(|wide| wide as f32 == float);
    same_digits.filter(reads_back).map_or_else(|| finite(float.into()), |it| Ok(it.into()))
}

fn finite(float: f64) -> Result<Value, Error> {
    let refusal = || Error::unsupported(format_args!("JSON has no number for {float}"));
    Number::from_f64(float).map(Value::Number).ok_or_else(refusal)
}

impl<'a> Serializer for Encoder<'a> {
    type Ok = Value;
    type Error = Error;
    type SerializeSeq = Compound<'a, Vec<Value>>;
    type SerializeTuple = Self::SerializeSeq;
    type SerializeTupleStruct = Self::SerializeSeq;
    type SerializeTupleVariant = Self::SerializeSeq;
    type SerializeMap = Compound<'a, serde_json::Map<String, Value>>;
    type SerializeStruct = Self::SerializeMap;
    type SerializeStructVariant = Self::SerializeMap;

    scalars! {
        serialize_bool(bool) serialize_str(&str)
        serialize_i8(i8) serialize_i16(i16) serialize_i32(i32) serialize_i64(i64)
        serialize_u8(u8) serialize_u16(u16) serialize_u32(u32) serialize_u64(u64)
        => |value| Ok(value.into())
    }
    scalars!(serialize_i128(i128) => |value| Ok(wide(Number::from_i128(value), value)));
    scalars!(serialize_u128(u128) => |value| Ok(wide(Number::from_u128(value), value)));
    scalars!(serialize_char(char) => |value| Ok(value.to_string().into()));
    scalars!(serialize_f32(f32) => |value| narrow(value));
    scalars!(serialize_f64(f64) => |value| finite(value));

    fn serialize_bytes(self, bytes: &[u8]) -> Result<Value, Error> {
        self.descend().map(|_| bytes.into())
    }

    fn serialize_none(self) -> Result<Value, Error> {
        Ok(Value::Null)
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Result<Value, Error> {
        self.unwrap(value)
    }

    fn serialize_unit(self) -> Result<Value, Error> {
        Ok(Value::Null)
    }

    fn serialize_unit_struct(self, _name: &'static str) -> Result<Value, Error> {
        Ok(Value::Null)
    }

    fn serialize_unit_variant(
        self,
        _name: &'static str,
        _index: u32,
        variant: &'static str,
    ) -> Result<Value, Error> {
        Ok(variant.into())
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(
        self,
        name: &'static str,
        value: &T,
    ) -> Result<Value, Error> {
        match self.hidden_type(name) {
            Some(target) => self.with_rules(Step::Inner, target, &|encoder| encoder.unwrap(value)),
            None => self.unwrap(value),
        }
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _name: &'static str,
        _index: u32,
        variant: &'static str,
        value: &T,
    ) -> Result<Value, Error> {
        Ok(tagged(variant, self.descend()?.encode(Step::Key(variant), value)?))
    }

    fn serialize_seq(self, len: Option<usize>) -> Result<Self::SerializeSeq, Error> {
        Compound::open(self, Vec::with_capacity(len.unwrap_or(0)))
    }

    fn serialize_tuple(self, len: usize) -> Result<Self::SerializeSeq, Error> {
        self.serialize_seq(Some(len))
    }

    fn serialize_tuple_struct(
        self,
        name: &'static str,
        len: usize,
    ) -> Result<Self::SerializeSeq, Error> {
        Compound::open_struct(self, name, Vec::with_capacity(len))
    }

    fn serialize_tuple_variant(
        self,
        _name: &'static str,
        _index: u32,
        variant: &'static str,
        len: usize,
    ) -> Result<Self::SerializeSeq, Error> {
        Compound::open_variant(self, variant, Vec::with_capacity(len))
    }

    fn serialize_map(self, _len: Option<usize>) -> Result<Self::SerializeMap, Error> {
        Compound::open(self, serde_json::Map::new())
    }

    fn serialize_struct(
        self,
        name: &'static str,
        _len: usize,
    ) -> Result<Self::SerializeMap, Error> {
        Compound::open_struct(self, name, serde_json::Map::new())
    }

    fn serialize_struct_variant(
        self,
        _name: &'static str,
        _index: u32,
        variant: &'static str,
        _len: usize,
    ) -> Result<Self::SerializeMap, Error> {
        Compound::open_variant(self, variant, serde_json::Map::new())
    }
}
