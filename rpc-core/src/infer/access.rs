//! Hands the children of a node to a visitor.

use serde::Deserializer;
use serde::de::value::BorrowedStrDeserializer;
use serde::de::{DeserializeSeed, EnumAccess, MapAccess, SeqAccess, VariantAccess, Visitor};

use super::{Kind, Node, Prober, Refusal};

/// The items, entries or fields of a node, less those that were refused.
pub(super) struct Children<'a> {
    parent: &'a mut Node,
    within: &'a [&'static str],
    next: usize,
    /// A field's name has been handed over, and its value has not been asked for.
    is_name_unread: bool,
}

impl<'a> Children<'a> {
    pub(super) fn of(parent: &'a mut Node, within: &'a [&'static str]) -> Self {
        Self { parent, within, next: 0, is_name_unread: false }
    }

    /// Serde lists aliases among the names of fields, and stops at one as at a repeated field.
    pub(super) fn blame_unread_name(&mut self, refusal: Refusal) -> Refusal {
        if !self.is_name_unread {
            return refusal;
        }
        let field = &mut self.parent.children[self.next];
        (field.alias, field.refused) = (true, true);
        Refusal::Noted
    }

    fn rest(&self) -> &[Node] {
        self.parent.children.get(self.next..).unwrap_or_default()
    }

    fn give<S: DeserializeSeed<'static>>(&mut self, seed: S) -> Result<S::Value, Refusal> {
        let child = self.parent.children.get_mut(self.next).ok_or(Refusal::Fresh)?;
        (self.next, self.is_name_unread) = (self.next + 1, false);
        Prober::try_on(child, self.within, |prober| seed.deserialize(prober))
    }
}

impl SeqAccess<'static> for Children<'_> {
    type Error = Refusal;

    fn next_element_seed<S>(&mut self, seed: S) -> Result<Option<S::Value>, Refusal>
    where
        S: DeserializeSeed<'static>,
    {
        let has_more = self.rest().first().is_some_and(|item| !item.refused);
        has_more.then(|| self.give(seed)).transpose()
    }
}

impl MapAccess<'static> for Children<'_> {
    type Error = Refusal;

    fn next_key_seed<S>(&mut self, seed: S) -> Result<Option<S::Value>, Refusal>
    where
        S: DeserializeSeed<'static>,
    {
        let Kind::Struct(names) = self.parent.kind else {
            let has_entry = matches!(self.rest(), [key, value] if !key.refused && !value.refused);
            return has_entry.then(|| self.give(seed)).transpose();
        };
        self.next += self.rest().iter().take_while(|field| field.refused).count();
        let name = names.get(self.next);
        self.is_name_unread = name.is_some();
        name.map(|name| seed.deserialize(BorrowedStrDeserializer::new(name))).transpose()
    }

    fn next_value_seed<S>(&mut self, seed: S) -> Result<S::Value, Refusal>
    where
        S: DeserializeSeed<'static>,
    {
        self.give(seed)
    }
}

/// The variant that an enum is being offered.
pub(super) struct Variant<'a> {
    pub(super) name: &'static str,
    pub(super) content: &'a mut Node,
    pub(super) within: &'a [&'static str],
}

impl EnumAccess<'static> for Variant<'_> {
    type Error = Refusal;
    type Variant = Self;

    fn variant_seed<S>(self, seed: S) -> Result<(S::Value, Self), Refusal>
    where
        S: DeserializeSeed<'static>,
    {
        Ok((seed.deserialize(BorrowedStrDeserializer::new(self.name))?, self))
    }
}

impl VariantAccess<'static> for Variant<'_> {
    type Error = Refusal;

    fn unit_variant(self) -> Result<(), Refusal> {
        self.content.kind = Kind::Null;
        Ok(())
    }

    fn newtype_variant_seed<S>(self, seed: S) -> Result<S::Value, Refusal>
    where
        S: DeserializeSeed<'static>,
    {
        Prober::try_on(self.content, self.within, |prober| seed.deserialize(prober))
    }

    fn tuple_variant<V>(self, len: usize, visitor: V) -> Result<V::Value, Refusal>
    where
        V: Visitor<'static>,
    {
        Prober::try_on(self.content, self.within, |prober| prober.deserialize_tuple(len, visitor))
    }

    fn struct_variant<V>(
        self,
        names: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Refusal>
    where
        V: Visitor<'static>,
    {
        // The visitor makes the enum, which would be taken for a type inside itself.
        let within = &self.within[..self.within.len() - 1];
        Prober::try_on(self.content, within, |prober| prober.deserialize_struct("", names, visitor))
    }
}
