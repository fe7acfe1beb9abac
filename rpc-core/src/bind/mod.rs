//! Binds a call's params to a function's arguments.
//!
//! A shim makes one [`Slot`] for each param and hands them all to [`bind`], which is not generic.
//! So the code compiled for a method is little more than its types' own `Deserialize`.

mod decode;
mod invocation;
#[cfg(feature = "dto")]
mod lenient;
mod param;
mod slot;
#[cfg(feature = "garde")]
mod validate;

use std::collections::HashSet;

pub use decode::{RestParam, borrowing, decode_with, strict};
pub use invocation::Invocation;
pub(crate) use invocation::{Bindings, Shared};
#[cfg(feature = "dto")]
pub use lenient::lenient;
pub(crate) use param::SchemaFn;
pub use param::{Param, ParamKind};
use slot::{Fill, Source};
pub use slot::{Ordinary, Slot};
#[cfg(feature = "garde")]
pub use validate::{rules, validate};

use crate::error::Problem;
use crate::request::{decode_leading, name_of};
use crate::{Error, json};

/// Fills every slot but those of params that are left out, and runs their validation rules.
pub fn bind<'a>(call: &'a Invocation<'a>, slots: &mut [&mut dyn Fill<'a>]) -> Result<(), Error> {
    let params = call.params();
    let mut binder = Binder { call, declared: call.bindings.params, slots, rest: None };
    match (binder.declared, params.json.as_bytes().first()) {
        ([Param { kind: ParamKind::Whole, .. }], _) => binder.whole()?,
        (_, Some(b'[')) => binder.by_position(params.json)?,
        (_, Some(_)) => binder.by_name(params.json)?,
        (_, None) => {}
    }
    binder.complete()?;
    #[cfg(feature = "garde")]
    validate::all(call, slots)?;
    call.proceed()
}

struct Binder<'a, 's, 'f> {
    call: &'a Invocation<'a>,
    declared: &'static [Param],
    slots: &'s mut [&'f mut dyn Fill<'a>],
    /// The JSON so far of the catch-all param, without its brackets.
    rest: Option<String>,
}

impl<'a> Binder<'a, '_, '_> {
    fn whole(&mut self) -> Result<(), Error> {
        let (call, param, slot) = (self.call, &self.declared[0], &mut self.slots[0]);
        call.params().refuse_repeats()?;
        let filled = call.params().as_whole(|json| slot.fill(Source { call, param, json }));
        filled.map(drop).map_err(|problem| problem.under("").into())
    }

    #[inline(always)]
    fn by_position(&mut self, array: &'a str) -> Result<(), Error> {
        let mut positions = 0..;
        json::elements(array.as_bytes(), 0, |at| {
            let (position, json) = (positions.next().unwrap_or_default(), &array[at..]);
            match self.declared.get(position).map(|param| param.kind) {
                Some(ParamKind::Tail | ParamKind::Extras) | None => self.surplus(position, json),
                Some(_) => self.fill(position, json),
            }
            .map(|len| at + len)
        })
        .map(drop)
    }

    fn by_name(&mut self, object: &'a str) -> Result<(), Error> {
        let mut extras = None;
        json::members(object.as_bytes(), 0, |key, at| {
            let (key, json) = (&object[key], &object[at..]);
            let name = name_of(key)?;
            let named = |param: &Param| param.name == name && !param.is_extras();
            match self
                .declared
                .iter()
                .position(named)
                .or_else(|| param::aliased(&name, self.declared))
            {
                Some(index) if self.slots[index].is_filled() => {
                    Err(Problem::repeated(&name).into())
                }
                Some(index) => self.fill(index, json),
                None if !self.declared.last().is_some_and(Param::is_extras) => {
                    Err(param::unknown(&name, self.declared).into())
                }
                None => match extras.get_or_insert_with(HashSet::new).replace(name) {
                    Some(name) => Err(Problem::repeated(&name).into()),
                    None => self.collect(Some(key), json),
                },
            }
            .map(|len| at + len)
        })
        .map(drop)
    }

    /// Decodes the value that `json` starts with, and gives its length.
    #[inline(always)]
    fn fill(&mut self, index: usize, json: &'a str) -> Result<usize, Error> {
        let source = Source { call: self.call, param: &self.declared[index], json };
        self.slots[index].fill(source).or_else(|problem| refused(source, problem))
    }

    fn surplus(&mut self, position: usize, json: &str) -> Result<usize, Error> {
        match self.declared.last().map(|param| param.kind) {
            Some(ParamKind::Tail) => self.collect(None, json),
            Some(ParamKind::Extras) => self.collect(Some(&format!("\"{position}\"")), json),
            _ => Err(param::surplus(position, self.declared).into()),
        }
    }

    /// Adds the value that `json` starts with to the catch-all, and gives its length.
    fn collect(&mut self, key: Option<&str>, json: &str) -> Result<usize, Error> {
        let value = json::leading_value(json)?;
        let rest = self.rest.get_or_insert_default();
        if !rest.is_empty() {
            rest.push(',');
        }
        if let Some(key) = key {
            rest.extend([key, ":"]);
        }
        rest.push_str(value);
        Ok(value.len())
    }

    /// Fills the slots that the caller left out, or names the first that cannot be.
    #[inline(always)]
    fn complete(&mut self) -> Result<(), Error> {
        for index in 0..self.declared.len() {
            if !self.slots[index].is_filled() {
                self.fill_absent(index)?;
            }
        }
        Ok(())
    }

    fn fill_absent(&mut self, index: usize) -> Result<(), Error> {
        let param = &self.declared[index];
        let mut rest = |open: &str, close: &str| {
            let json = [open, &self.rest.take().unwrap_or_default(), close].concat();
            self.call.scratch.keep_text(json)
        };
        let json = match param.kind {
            ParamKind::Required => return Err(Problem::missing(param.name).into()),
            ParamKind::Optional | ParamKind::Defaulted(_) | ParamKind::Whole => return Ok(()),
            ParamKind::Tail => rest("[", "]"),
            ParamKind::Extras => rest("{", "}"),
        };
        self.fill(index, json).map(drop)
    }
}

/// A null that a defaulted param's type refuses leaves the param out. All else is an error.
#[cold]
fn refused(source: Source<'_>, problem: Problem) -> Result<usize, Error> {
    const NULL: &str = "null";
    if !matches!(source.param.kind, ParamKind::Defaulted(_)) || !source.json.starts_with(NULL) {
        return Err(problem.under(source.param.path()).into());
    }
    // The slot stays empty, so it would not notice a second value.
    source.call.params().refuse_repeats()?;
    Ok(NULL.len())
}
