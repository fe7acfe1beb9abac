//! Writes the bytes that serde_json would, but sooner. serde_json looks at each byte of each string
//! and field name. Here plain text is copied whole, and a name is checked when it is compiled.
//!
//! Only punctuation and plain text are written here. Numbers, escapes, the keys of maps and raw
//! values are handed to serde_json.

use std::fmt::Display;
use std::io;

use serde::ser::{self, Serialize, Serializer as _};
use serde_json::ser::Formatter;

use super::scan::is_plain;

/// A buffer that may refuse to grow.
pub(crate) trait Buffer: io::Write {
    /// The bytes, with room for `more` of them. It fails as a write of that many would.
    fn room_for(&mut self, more: usize) -> io::Result<&mut Vec<u8>>;
}

type Result<T = ()> = serde_json::Result<T>;

#[inline]
pub(crate) fn write<T: Serialize + ?Sized>(buffer: &mut impl Buffer, value: &T) -> Result {
    value.serialize(Writer(buffer))
}

struct Writer<'a, B>(&'a mut B);

impl<'a, B: Buffer> Writer<'a, B> {
    #[inline(always)]
    fn put(&mut self, pieces: &[&str]) -> Result {
        let len = pieces.iter().map(|piece| piece.len()).sum();
        let bytes = self.0.room_for(len).map_err(ser::Error::custom)?;
        pieces.iter().for_each(|piece| bytes.extend_from_slice(piece.as_bytes()));
        Ok(())
    }

    #[inline(always)]
    fn name(&mut self, name: &str) -> Result {
        if is_plain(name) { self.put(&["\"", name, "\":"]) } else { self.escaped_name(name) }
    }

    #[cold]
    fn escaped_name(&mut self, name: &str) -> Result {
        self.serde_json().serialize_str(name)?;
        self.put(&[":"])
    }

    /// Opens the object that an enum's variant is the one member of.
    fn variant(mut self, name: &str) -> Result<Self> {
        self.put(&["{"])?;
        self.name(name)?;
        Ok(self)
    }

    #[inline(always)]
    fn open(mut self, opening: &str, closing: &'static str) -> Result<Compound<'a, B>> {
        self.put(&[opening])?;
        Ok(Compound { writer: self, closing, is_empty: true })
    }

    #[inline(always)]
    fn serde_json(&mut self) -> serde_json::Serializer<&mut B, Unopened> {
        serde_json::Serializer::with_formatter(self.0, Unopened)
    }
}

/// Leaves out an object's opening brace, so that serde_json can write one key.
struct Unopened;

impl Formatter for Unopened {
    fn begin_object<W: io::Write + ?Sized>(&mut self, _: &mut W) -> io::Result<()> {
        Ok(())
    }
}

macro_rules! by_serde_json {
    ($($method:ident($ty:ty)),*) => {$(
        #[inline]
        fn $method(mut self, value: $ty) -> Result {
            self.serde_json().$method(value)
        }
    )*};
}

impl<'a, B: Buffer> ser::Serializer for Writer<'a, B> {
    type Ok = ();
    type Error = serde_json::Error;
    type SerializeSeq = Compound<'a, B>;
    type SerializeTuple = Compound<'a, B>;
    type SerializeTupleStruct = Compound<'a, B>;
    type SerializeTupleVariant = Compound<'a, B>;
    type SerializeMap = Compound<'a, B>;
    type SerializeStruct = Struct<'a, B>;
    type SerializeStructVariant = Compound<'a, B>;

    by_serde_json!(
        serialize_bool(bool),
        serialize_char(char),
        serialize_bytes(&[u8]),
        serialize_i8(i8),
        serialize_i16(i16),
        serialize_i32(i32),
        serialize_i64(i64),
        serialize_u8(u8),
        serialize_u16(u16),
        serialize_u32(u32),
        serialize_u64(u64),
        serialize_i128(i128),
        serialize_u128(u128),
        serialize_f32(f32),
        serialize_f64(f64)
    );

    fn serialize_str(mut self, text: &str) -> Result {
        match is_plain(text) {
            true => self.put(&["\"", text, "\""]),
            false => self.serde_json().serialize_str(text),
        }
    }

    fn collect_str<T: Display + ?Sized>(mut self, value: &T) -> Result {
        self.serde_json().collect_str(value)
    }

    fn serialize_unit(mut self) -> Result {
        self.put(&["null"])
    }

    fn serialize_none(self) -> Result {
        self.serialize_unit()
    }

    fn serialize_unit_struct(self, _: &'static str) -> Result {
        self.serialize_unit()
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Result {
        value.serialize(self)
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, _: &'static str, value: &T) -> Result {
        value.serialize(self)
    }

    fn serialize_unit_variant(self, _: &'static str, _: u32, name: &'static str) -> Result {
        self.serialize_str(name)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: &'static str,
        _: u32,
        name: &'static str,
        value: &T,
    ) -> Result {
        let mut writer = self.variant(name)?;
        write(writer.0, value)?;
        writer.put(&["}"])
    }

    #[inline]
    fn serialize_seq(self, _: Option<usize>) -> Result<Compound<'a, B>> {
        self.open("[", "]")
    }

    fn serialize_tuple(self, _: usize) -> Result<Compound<'a, B>> {
        self.open("[", "]")
    }

    fn serialize_tuple_struct(self, _: &'static str, _: usize) -> Result<Compound<'a, B>> {
        self.open("[", "]")
    }

    fn serialize_tuple_variant(
        self,
        _: &'static str,
        _: u32,
        name: &'static str,
        _: usize,
    ) -> Result<Compound<'a, B>> {
        self.variant(name)?.open("[", "]}")
    }

    fn serialize_map(self, _: Option<usize>) -> Result<Compound<'a, B>> {
        self.open("{", "}")
    }

    #[inline(always)]
    fn serialize_struct(self, name: &'static str, _: usize) -> Result<Struct<'a, B>> {
        Ok(match name.starts_with("$serde_json::") {
            true => Struct::Verbatim(self, name),
            false => Struct::Object(self.open("{", "}")?),
        })
    }

    fn serialize_struct_variant(
        self,
        _: &'static str,
        _: u32,
        name: &'static str,
        _: usize,
    ) -> Result<Compound<'a, B>> {
        self.variant(name)?.open("{", "}}")
    }
}

/// An array or an object that is open.
struct Compound<'a, B> {
    writer: Writer<'a, B>,
    closing: &'static str,
    is_empty: bool,
}

impl<B: Buffer> Compound<'_, B> {
    #[inline(always)]
    fn separate(&mut self) -> Result {
        if std::mem::take(&mut self.is_empty) { Ok(()) } else { self.writer.put(&[","]) }
    }

    #[inline(always)]
    fn field<T: Serialize + ?Sized>(&mut self, name: &str, value: &T) -> Result {
        self.separate()?;
        self.writer.name(name)?;
        write(self.writer.0, value)
    }

    #[inline(always)]
    fn close(mut self) -> Result {
        self.writer.put(&[self.closing])
    }
}

macro_rules! array {
    ($($kind:ident::$method:ident),*) => {$(
        impl<B: Buffer> ser::$kind for Compound<'_, B> {
            type Ok = ();
            type Error = serde_json::Error;

            #[inline]
            fn $method<T: Serialize + ?Sized>(&mut self, value: &T) -> Result {
                self.separate()?;
                write(self.writer.0, value)
            }

            #[inline]
            fn end(self) -> Result {
                self.close()
            }
        }
    )*};
}

array!(
    SerializeSeq::serialize_element,
    SerializeTuple::serialize_element,
    SerializeTupleStruct::serialize_field,
    SerializeTupleVariant::serialize_field
);

impl<B: Buffer> ser::SerializeMap for Compound<'_, B> {
    type Ok = ();
    type Error = serde_json::Error;

    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Result {
        self.separate()?;
        self.writer.serde_json().serialize_map(None)?.serialize_key(key)
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Result {
        self.writer.put(&[":"])?;
        write(self.writer.0, value)
    }

    fn end(self) -> Result {
        self.close()
    }
}

impl<B: Buffer> ser::SerializeStructVariant for Compound<'_, B> {
    type Ok = ();
    type Error = serde_json::Error;

    fn serialize_field<T: Serialize + ?Sized>(&mut self, name: &'static str, value: &T) -> Result {
        self.field(name, value)
    }

    fn end(self) -> Result {
        self.close()
    }
}

enum Struct<'a, B> {
    Object(Compound<'a, B>),
    /// A `RawValue` or a long `Number`, which is a struct of this name with its text as one field.
    Verbatim(Writer<'a, B>, &'static str),
}

impl<B: Buffer> ser::SerializeStruct for Struct<'_, B> {
    type Ok = ();
    type Error = serde_json::Error;

    #[inline(always)]
    fn serialize_field<T: Serialize + ?Sized>(&mut self, name: &'static str, value: &T) -> Result {
        match self {
            Self::Object(object) => object.field(name, value),
            Self::Verbatim(writer, kind) => {
                writer.serde_json().serialize_struct(kind, 1)?.serialize_field(name, value)
            }
        }
    }

    #[inline(always)]
    fn end(self) -> Result {
        if let Self::Object(object) = self { object.close() } else { Ok(()) }
    }
}
