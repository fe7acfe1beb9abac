//! The `Deserializer` that takes notes.

use std::any::type_name;
use std::fmt;

use serde::de::{self, Deserializer, Visitor};

use super::access::{Children, Variant};
use super::node::TEXTS;
use super::{Kind, Node};

/// Deeper than this, a type is taken to be endless.
const MAX_DEPTH: usize = 16;

/// Why a pass failed.
#[derive(Debug)]
pub(super) enum Refusal {
    /// The innermost node has yet to take the blame.
    Fresh,
    /// A node has moved on, so the next pass will differ.
    Noted,
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a made-up value was refused")
    }
}

impl std::error::Error for Refusal {}

impl de::Error for Refusal {
    fn custom<T: fmt::Display>(_: T) -> Self {
        Self::Fresh
    }
}

pub(super) struct Prober<'a> {
    node: &'a mut Node,
    /// The types that this value is inside of.
    within: &'a [&'static str],
}

impl Prober<'_> {
    /// Lets `deserialize` ask `node`. A type such as a date fails only after it has had its string,
    /// so the blame is laid here and not where the string is handed over.
    pub(super) fn try_on<T>(
        node: &mut Node,
        within: &[&'static str],
        deserialize: impl FnOnce(Prober<'_>) -> Result<T, Refusal>,
    ) -> Result<T, Refusal> {
        if node.refused {
            return Err(Refusal::Fresh);
        }
        deserialize(Prober { node, within }).map_err(|refusal| {
            if matches!(refusal, Refusal::Fresh) {
                node.reject();
            }
            Refusal::Noted
        })
    }

    fn leaf<V: Visitor<'static>>(self, kind: Kind, visitor: V) -> Result<V::Value, Refusal> {
        self.node.kind = kind;
        match (kind, TEXTS.get(self.node.attempt)) {
            (Kind::Text | Kind::Any, Some(text)) => visitor.visit_borrowed_str(text),
            _ => self.node.example().deserialize_any(visitor).map_err(|_| Refusal::Fresh),
        }
    }

    /// Makes the node a parent, unless `T` is inside itself. Gives what its children are within.
    fn enter<T>(&mut self, kind: Kind, children: usize) -> Result<Vec<&'static str>, Refusal> {
        let is_named = matches!(kind, Kind::Struct(_) | Kind::Enum(_));
        if self.within.len() > MAX_DEPTH || is_named && self.within.contains(&type_name::<T>()) {
            self.node.refused = true;
            return Err(Refusal::Noted);
        }
        self.node.kind = kind;
        self.node.children.resize_with(children, Node::default);
        Ok([self.within, &[type_name::<T>()]].concat())
    }
}

macro_rules! leaves {
    ($($kind:ident: $($method:ident)*;)*) => {$($(
        fn $method<V: Visitor<'static>>(self, visitor: V) -> Result<V::Value, Refusal> {
            self.leaf(Kind::$kind, visitor)
        }
    )*)*};
}

impl Deserializer<'static> for Prober<'_> {
    type Error = Refusal;

    leaves! {
        Any: deserialize_any deserialize_ignored_any deserialize_bytes deserialize_byte_buf;
        Null: deserialize_unit;
        Boolean: deserialize_bool;
        Unsigned: deserialize_u8 deserialize_u16 deserialize_u32 deserialize_u64 deserialize_u128;
        Signed: deserialize_i8 deserialize_i16 deserialize_i32 deserialize_i64 deserialize_i128;
        Float: deserialize_f32 deserialize_f64;
        Char: deserialize_char;
        Text: deserialize_str deserialize_string deserialize_identifier;
    }

    fn deserialize_unit_struct<V: Visitor<'static>>(
        self,
        _: &'static str,
        visitor: V,
    ) -> Result<V::Value, Refusal> {
        self.deserialize_unit(visitor)
    }

    fn deserialize_newtype_struct<V: Visitor<'static>>(
        mut self,
        _: &'static str,
        visitor: V,
    ) -> Result<V::Value, Refusal> {
        let within = &self.enter::<V::Value>(self.node.kind, self.node.children.len())?;
        visitor.visit_newtype_struct(Prober { node: self.node, within })
    }

    fn deserialize_option<V: Visitor<'static>>(mut self, visitor: V) -> Result<V::Value, Refusal> {
        let within = self.enter::<V::Value>(Kind::Nullable, 1)?;
        match &mut self.node.children[0] {
            inner if inner.refused => visitor.visit_none(),
            inner => Self::try_on(inner, &within, |prober| visitor.visit_some(prober)),
        }
    }

    fn deserialize_seq<V: Visitor<'static>>(mut self, visitor: V) -> Result<V::Value, Refusal> {
        let within = self.enter::<V::Value>(Kind::List, 1)?;
        visitor.visit_seq(Children::of(self.node, &within))
    }

    fn deserialize_tuple<V: Visitor<'static>>(
        mut self,
        len: usize,
        visitor: V,
    ) -> Result<V::Value, Refusal> {
        let within = self.enter::<V::Value>(Kind::Tuple, len)?;
        visitor.visit_seq(Children::of(self.node, &within))
    }

    fn deserialize_tuple_struct<V: Visitor<'static>>(
        self,
        _: &'static str,
        len: usize,
        visitor: V,
    ) -> Result<V::Value, Refusal> {
        self.deserialize_tuple(len, visitor)
    }

    fn deserialize_map<V: Visitor<'static>>(mut self, visitor: V) -> Result<V::Value, Refusal> {
        let within = self.enter::<V::Value>(Kind::Map, 2)?;
        visitor.visit_map(Children::of(self.node, &within))
    }

    fn deserialize_struct<V: Visitor<'static>>(
        mut self,
        _: &'static str,
        names: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Refusal> {
        let within = self.enter::<V::Value>(Kind::Struct(names), names.len())?;
        let mut fields = Children::of(self.node, &within);
        visitor.visit_map(&mut fields).map_err(|refusal| fields.blame_unread_name(refusal))
    }

    fn deserialize_enum<V: Visitor<'static>>(
        mut self,
        _: &'static str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Refusal> {
        let within = &self.enter::<V::Value>(Kind::Enum(variants), 1)?;
        let name = variants.get(self.node.attempt).ok_or(Refusal::Fresh)?;
        visitor.visit_enum(Variant { name, content: &mut self.node.children[0], within })
    }
}
