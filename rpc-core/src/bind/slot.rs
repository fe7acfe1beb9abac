//! Where one param's value waits between being decoded and being passed.

use serde_json::Value;

use super::{Invocation, Param, Problem};
use crate::json;

/// Decodes the value that a source starts with. Gives it and the length of its JSON.
pub(super) type Decode<'a, T> = fn(Source<'a>) -> Result<(T, usize), Problem>;

/// Gives every rule that a value breaks. The source is what it was decoded from.
#[cfg(feature = "garde")]
type Validate<'a, T> = fn(&T, Source<'a>, Decode<'a, T>) -> Vec<Problem>;

/// The JSON of one param.
#[derive(Clone, Copy, Debug)]
pub struct Source<'a> {
    pub(super) call: &'a Invocation<'a>,
    pub(super) param: &'static Param,
    /// Starts with the value, and may run on past it.
    pub(super) json: &'a str,
}

impl<'a> Source<'a> {
    /// The JSON of the value alone.
    pub(super) fn exact(self) -> &'a str {
        json::leading_value(self.json).unwrap_or(self.json)
    }

    /// The value as a tree that lives as long as the call, so that arguments can borrow from it.
    pub(super) fn tree(self) -> Result<&'a Value, Problem> {
        Ok(self.call.scratch.keep_value(super::decode_leading(self.json)?.0))
    }
}

/// One argument of a function.
#[derive(Debug)]
pub struct Slot<'a, T> {
    value: Option<T>,
    decode: Decode<'a, T>,
    #[cfg(feature = "garde")]
    validation: Option<(Validate<'a, T>, Option<Source<'a>>)>,
}

#[doc(hidden)]
impl<'a, T> Slot<'a, T> {
    #[inline(always)]
    pub fn new(decode: Decode<'a, T>) -> Self {
        Self {
            value: None,
            decode,
            #[cfg(feature = "garde")]
            validation: None,
        }
    }

    #[cfg(feature = "garde")]
    pub fn validated(mut self, validate: Validate<'a, T>) -> Self {
        self.validation = Some((validate, None));
        self
    }

    /// The value of a param, or else its default.
    #[inline(always)]
    pub fn argument_or(self, default: impl FnOnce() -> T) -> T {
        self.value.unwrap_or_else(default)
    }
}

#[doc(hidden)]
impl<T> Slot<'_, Option<T>> {
    #[inline(always)]
    pub fn argument(self) -> Option<T> {
        self.value.flatten()
    }
}

#[doc(hidden)]
impl<T> Slot<'_, Option<Option<T>>> {
    /// serde reads null as the outer `None`, which is kept here for a param that was left out.
    pub fn keep_null(mut self) -> Self {
        self.value = self.value.map(|given| Some(given.flatten()));
        self
    }
}

/// What a slot does unless its type is an `Option`, for which the inherent methods win.
#[doc(hidden)]
pub trait Ordinary<T>: Sized {
    /// The value of a param that has no default.
    fn argument(self) -> T;

    #[inline(always)]
    fn keep_null(self) -> Self {
        self
    }
}

impl<T> Ordinary<T> for Slot<'_, T> {
    #[inline(always)]
    fn argument(self) -> T {
        self.value.expect("binding fills every slot that may not be left out")
    }
}

/// A slot of any type.
pub trait Fill<'a> {
    /// Decodes the value, and gives the length of its JSON.
    fn fill(&mut self, source: Source<'a>) -> Result<usize, Problem>;

    fn is_filled(&self) -> bool;

    /// The rules that the value breaks, with paths that start inside it.
    #[cfg(feature = "garde")]
    fn broken_rules(&self) -> Vec<Problem>;
}

impl<'a, T> Fill<'a> for Slot<'a, T> {
    fn fill(&mut self, source: Source<'a>) -> Result<usize, Problem> {
        let (value, len) = (self.decode)(source)?;
        self.value = Some(value);
        #[cfg(feature = "garde")]
        if let Some((_, origin)) = &mut self.validation {
            *origin = Some(source);
        }
        Ok(len)
    }

    fn is_filled(&self) -> bool {
        self.value.is_some()
    }

    #[cfg(feature = "garde")]
    fn broken_rules(&self) -> Vec<Problem> {
        match (&self.value, self.validation) {
            (Some(value), Some((validate, Some(source)))) => validate(value, source, self.decode),
            _ => Vec::new(),
        }
    }
}
