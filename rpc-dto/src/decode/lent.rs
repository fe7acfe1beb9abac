//! Data that the result may borrow from, or may not.

use serde::de::Visitor;
use serde_json::Value;

use crate::Error;

/// Something from the caller's data, which outlives the result, or from a converted copy, which
/// does not. Telling them apart at run time means that each type's `Deserialize` compiles once.
#[derive(Clone, Copy)]
pub(crate) enum Lent<L, P> {
    Lasting(L),
    Passing(P),
}

pub(crate) type Data<'a, 'de> = Lent<&'de Value, &'a Value>;
pub(super) type Text<'a, 'de> = Lent<&'de str, &'a str>;
pub(super) type Elements<'a, 'de> = Lent<std::slice::Iter<'de, Value>, std::slice::Iter<'a, Value>>;
pub(super) type Members<'a, 'de> = Lent<serde_json::map::Iter<'de>, serde_json::map::Iter<'a>>;

impl<'a, 'de: 'a, T: ?Sized> Lent<&'de T, &'a T> {
    #[inline]
    pub(crate) fn get(self) -> &'a T {
        match self {
            Self::Lasting(it) => it,
            Self::Passing(it) => it,
        }
    }
}

impl<'a, 'de> Data<'a, 'de> {
    #[inline]
    pub(super) fn text(self) -> Option<Text<'a, 'de>> {
        match self {
            Self::Lasting(value) => value.as_str().map(Lent::Lasting),
            Self::Passing(value) => value.as_str().map(Lent::Passing),
        }
    }

    #[inline]
    pub(super) fn elements(self) -> Option<Elements<'a, 'de>> {
        match self {
            Self::Lasting(value) => Some(Lent::Lasting(value.as_array()?.iter())),
            Self::Passing(value) => Some(Lent::Passing(value.as_array()?.iter())),
        }
    }

    #[inline]
    pub(super) fn members(self) -> Option<Members<'a, 'de>> {
        match self {
            Self::Lasting(value) => Some(Lent::Lasting(value.as_object()?.iter())),
            Self::Passing(value) => Some(Lent::Passing(value.as_object()?.iter())),
        }
    }
}

impl<'de> Text<'_, 'de> {
    #[inline]
    pub(super) fn visit<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        match self {
            Self::Lasting(text) => visitor.visit_borrowed_str(text),
            Self::Passing(text) => visitor.visit_str(text),
        }
    }
}

impl<L: ExactSizeIterator, P: ExactSizeIterator> Lent<L, P> {
    #[inline]
    pub(super) fn len(&self) -> usize {
        match self {
            Self::Lasting(items) => items.len(),
            Self::Passing(items) => items.len(),
        }
    }
}

impl<'a, 'de> Elements<'a, 'de> {
    #[inline]
    pub(super) fn next_element(&mut self) -> Option<Data<'a, 'de>> {
        match self {
            Self::Lasting(elements) => elements.next().map(Lent::Lasting),
            Self::Passing(elements) => elements.next().map(Lent::Passing),
        }
    }
}

impl<'a, 'de> Members<'a, 'de> {
    #[inline]
    pub(super) fn next_member(&mut self) -> Option<(Text<'a, 'de>, Data<'a, 'de>)> {
        match self {
            Self::Lasting(members) => {
                members.next().map(|(key, value)| (Lent::Lasting(&**key), Lent::Lasting(value)))
            }
            Self::Passing(members) => {
                members.next().map(|(key, value)| (Lent::Passing(&**key), Lent::Passing(value)))
            }
        }
    }
}
