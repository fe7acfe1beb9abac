//! Picks named params out in one pass, for a protocol whose own fields travel among them.

use std::borrow::Cow;

use serde::Deserialize;

use super::{Params, decode_leading, name_of};
use crate::error::Problem;
use crate::{Error, json};

/// A named value in the params, undecoded. One that is left out counts as `null`.
#[derive(Clone, Copy)]
pub struct Member<'a> {
    /// The name of the member that holds it, or nothing if that is `params`.
    outer: &'static str,
    name: &'static str,
    json: Option<&'a str>,
}

impl<'a> Params<'a> {
    /// The params that have these names. Others are passed over.
    ///
    /// # Errors
    ///
    /// If they go by position, or if one of these is given twice.
    #[doc(hidden)]
    #[inline]
    pub fn pick<const N: usize>(self, names: [&'static str; N]) -> Result<[Member<'a>; N], Error> {
        let json = (!self.is_empty()).then_some(self.json);
        Member { outer: "", name: "", json }.pick(names)
    }
}

impl<'a> Member<'a> {
    /// The members of this object that have these names.
    ///
    /// # Errors
    ///
    /// If it is no object, or if one of these is given twice.
    #[inline]
    pub fn pick<const N: usize>(self, names: [&'static str; N]) -> Result<[Self; N], Error> {
        let mut members = names.map(|name| Self { outer: self.name, name, json: None });
        if let Some(object) = self.object()? {
            fill(&mut members, object.json)?;
        }
        Ok(members)
    }

    /// The value as named params.
    ///
    /// # Errors
    ///
    /// If it is no object.
    #[inline]
    pub fn object(self) -> Result<Option<Params<'a>>, Error> {
        match self.value() {
            Some(json) if !json.starts_with('{') => Err(self.expected("an object")),
            json => Ok(json.map(|json| Params { json })),
        }
    }

    /// The value as text.
    ///
    /// # Errors
    ///
    /// If it is no string.
    #[inline]
    pub fn text(self) -> Result<Option<Cow<'a, str>>, Error> {
        let unquote = |json| json::unquote(json).ok_or_else(|| self.expected("a string"));
        self.value().map(unquote).transpose()
    }

    /// Decodes the value.
    ///
    /// # Errors
    ///
    /// If it is no `T`.
    #[inline]
    pub fn parse<T: Deserialize<'a>>(self) -> Result<Option<T>, Error> {
        let decoded = self.value().map(decode_leading).transpose();
        Ok(decoded.map_err(|problem| self.report(problem))?.map(|(value, _)| value))
    }

    #[inline]
    fn value(self) -> Option<&'a str> {
        self.json.filter(|json| *json != "null")
    }

    #[cold]
    fn expected(self, kind: &str) -> Error {
        self.report(Problem::new(String::new(), format!("expected {kind}")))
    }

    #[cold]
    fn report(self, problem: Problem) -> Error {
        problem.under(self.name).under(self.outer).into()
    }
}

fn fill<'a>(members: &mut [Member<'a>], object: &'a str) -> Result<(), Error> {
    json::members(object.as_bytes(), 0, |key, at| {
        let (name, value) = (name_of(&object[key])?, json::leading_value(&object[at..])?);
        if let Some(member) = members.iter_mut().find(|member| member.name == name)
            && member.json.replace(value).is_some()
        {
            return Err(Problem::repeated(member.name).under(member.outer).into());
        }
        Ok(at + value.len())
    })
    .map(drop)
}

/// Leaves the value out, as [`Params`] does.
impl std::fmt::Debug for Member<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Member").field(&self.name).finish()
    }
}
