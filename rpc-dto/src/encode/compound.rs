//! Lists and objects while they are being written.

use std::borrow::Cow;

use serde::{Serialize, ser};
use serde_json::{Map, Value};

use super::Encoder;
use crate::depth::check_depth;
use crate::rules::{Direction, Selection, Untyped};
use crate::step::Step;
use crate::{Error, SERDE_JSON_TOKEN, Target};

pub(super) struct Compound<'a, C> {
    encoder: Encoder<'a>,
    content: C,
    pending_key: Option<String>,
    /// Rules that [`Encoder::encode`] could not know of.
    late_rules: Option<Box<Selection<'a>>>,
    role: Role,
}

#[derive(Clone, Copy)]
enum Role {
    Plain,
    Variant(&'static str),
    /// A `RawValue` or a `Number`, which poses as a struct with its JSON text in one field.
    JsonText(&'static str),
}

pub(super) fn tagged(variant: &str, content: Value) -> Value {
    Value::Object(Map::from_iter([(variant.to_owned(), content)]))
}

impl<'a, C: Into<Value>> Compound<'a, C> {
    fn new(encoder: Encoder<'a>, content: C, role: Role) -> Self {
        Self { encoder, content, pending_key: None, late_rules: None, role }
    }

    pub(super) fn open(encoder: Encoder<'a>, content: C) -> Result<Self, Error> {
        Ok(Self::new(encoder.descend()?, content, Role::Plain))
    }

    pub(super) fn open_struct(
        encoder: Encoder<'a>,
        name: &'static str,
        content: C,
    ) -> Result<Self, Error> {
        if name.starts_with(SERDE_JSON_TOKEN) {
            return Ok(Self::new(encoder, content, Role::JsonText(name)));
        }
        let compound = Self::open(encoder, content)?;
        Ok(match encoder.hidden_type(name) {
            Some(target) => compound.select_rules(Step::Inner, target),
            None => compound,
        })
    }

    pub(super) fn open_variant(
        encoder: Encoder<'a>,
        variant: &'static str,
        content: C,
    ) -> Result<Self, Error> {
        let encoder =
            encoder.descend()?.descend().map_err(|error| error.under(Step::Key(variant)))?;
        let compound = Self::new(encoder, content, Role::Variant(variant));
        Ok(compound.select_rules(Step::Key(variant), Target::of::<Untyped>()))
    }

    fn select_rules(mut self, step: Step<'_>, target: Target) -> Self {
        let rules = &self.encoder.settings.rules;
        if !rules.is_empty() {
            let selection = rules.select(Direction::Out, self.encoder.scope, step, target);
            self.encoder.scope = selection.scope;
            self.late_rules = Some(Box::new(selection));
        }
        self
    }

    fn encode<T: Serialize + ?Sized>(&self, step: Step<'_>, value: &T) -> Result<Value, Error> {
        match self.role {
            Role::JsonText(_) => serde_json::to_value(value).map_err(Error::unsupported),
            _ => self.encoder.encode(step, value).map_err(|error| self.role.locate(error)),
        }
    }

    fn close(self) -> Result<Value, Error> {
        let mut value = Cow::Owned(self.content.into());
        if let Some(rules) = self.late_rules {
            rules.apply(&mut value).map_err(|error| self.role.locate(error))?;
        }
        match self.role {
            Role::Plain => Ok(value.into_owned()),
            Role::Variant(variant) => Ok(tagged(variant, value.into_owned())),
            Role::JsonText(field) => {
                let parsed = crate::parse_json(value[field].as_str().unwrap_or_default())?;
                check_depth(&parsed, self.encoder.depth, self.encoder.settings.max_depth)?;
                Ok(parsed)
            }
        }
    }
}

impl Role {
    fn locate(self, error: Error) -> Error {
        match self {
            Self::Variant(variant) => error.under(Step::Key(variant)),
            Self::Plain | Self::JsonText(_) => error,
        }
    }
}

impl Compound<'_, Map<String, Value>> {
    fn insert<T: Serialize + ?Sized>(&mut self, key: String, value: &T) -> Result<(), Error> {
        let value = self.encode(Step::Key(&key), value)?;
        self.content.insert(key, value);
        Ok(())
    }
}

macro_rules! lists {
    ($($trait:ident::$method:ident)*) => {$(
        impl ser::$trait for Compound<'_, Vec<Value>> {
            type Ok = Value;
            type Error = Error;

            fn $method<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<(), Error> {
                self.content.push(self.encode(Step::Index(self.content.len()), value)?);
                Ok(())
            }

            fn end(self) -> Result<Value, Error> {
                self.close()
            }
        }
    )*};
}

lists! {
    SerializeSeq::serialize_element
    SerializeTuple::serialize_element
    SerializeTupleStruct::serialize_field
    SerializeTupleVariant::serialize_field
}

macro_rules! structs {
    ($($trait:ident)*) => {$(
        impl ser::$trait for Compound<'_, Map<String, Value>> {
            type Ok = Value;
            type Error = Error;

            fn serialize_field<T: Serialize + ?Sized>(
                &mut self,
                key: &'static str,
                value: &T,
            ) -> Result<(), Error> {
                self.insert(key.to_owned(), value)
            }

            fn end(self) -> Result<Value, Error> {
                self.close()
            }
        }
    )*};
}

structs!(SerializeStruct SerializeStructVariant);

impl ser::SerializeMap for Compound<'_, Map<String, Value>> {
    type Ok = Value;
    type Error = Error;

    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Result<(), Error> {
        // Keys meet no rules on the way in, so they meet none here.
        self.pending_key = Some(match crate::to_data(key)? {
            Value::String(text) => text,
            scalar @ (Value::Number(_) | Value::Bool(_)) => scalar.to_string(),
            _ => return Err(Error::unsupported("a key must be text, a number or a boolean")),
        });
        Ok(())
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<(), Error> {
        let key = self.pending_key.take();
        self.insert(
            key.ok_or_else(|| Error::unsupported("a value was written before its key"))?,
            value,
        )
    }

    fn end(self) -> Result<Value, Error> {
        self.close()
    }
}
