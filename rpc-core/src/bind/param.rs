//! What is known of a param before any call.

#![allow(missing_docs, reason = "public only for generated code")]

use schemars::{Schema, SchemaGenerator};
use serde_json::Value;

use crate::error::Problem;

/// Gives a type's schema.
pub(crate) type SchemaFn = fn(&mut SchemaGenerator) -> Schema;

/// One param on the wire.
#[derive(Clone, Copy, Debug)]
pub struct Param {
    pub name: &'static str,
    pub kind: ParamKind,
    pub doc: &'static str,
    pub schema: Option<SchemaFn>,
    /// The other names that it is accepted under.
    pub aliases: &'static [&'static str],
    /// Its type has `garde` rules, and it is not marked `validate`.
    pub has_idle_rules: bool,
}

impl Param {
    pub const fn new(
        name: &'static str,
        kind: ParamKind,
        doc: &'static str,
        schema: Option<SchemaFn>,
    ) -> Self {
        Self { name, kind, doc, schema, aliases: &[], has_idle_rules: false }
    }

    pub const fn aliases(self, aliases: &'static [&'static str]) -> Self {
        Self { aliases, ..self }
    }

    pub const fn idle_rules(self, has_idle_rules: bool) -> Self {
        Self { has_idle_rules, ..self }
    }

    /// Describes a method that decodes all of its params by itself.
    pub(crate) const fn whole(schema: Option<SchemaFn>) -> Self {
        Self::new("params", ParamKind::Whole, "", schema)
    }

    pub(super) fn is_extras(&self) -> bool {
        matches!(self.kind, ParamKind::Extras)
    }

    /// Where the param's value is, as the caller sees it. Empty if that is `params` itself.
    pub(super) fn path(&self) -> &'static str {
        if matches!(self.kind, ParamKind::Extras | ParamKind::Whole) { "" } else { self.name }
    }
}

/// How a param is filled.
#[derive(Clone, Copy, Debug)]
pub enum ParamKind {
    Required,
    /// An `Option`.
    Optional,
    /// Has a default. The function gives it as JSON, if its type can be serialized.
    Defaulted(fn() -> Option<Value>),
    /// A `Vec` of the surplus positional params.
    Tail,
    /// A map of every other param.
    Extras,
    /// All of `params`.
    Whole,
}

#[cold]
pub(super) fn aliased(name: &str, declared: &[Param]) -> Option<usize> {
    declared.iter().position(|param| param.aliases.contains(&name))
}

#[cold]
pub(super) fn unknown(name: &str, declared: &[Param]) -> Problem {
    Problem::new(name.to_owned(), format!("unknown param; {}", what_it_takes(declared)))
}

#[cold]
pub(super) fn surplus(position: usize, declared: &[Param]) -> Problem {
    let message = format!("too many params; {}", what_it_takes(declared));
    Problem::new(format!("params[{position}]"), message)
}

fn what_it_takes(declared: &[Param]) -> String {
    let names: Vec<_> = declared.iter().map(|param| param.name).collect();
    let names = if names.is_empty() { "none".to_owned() } else { names.join(", ") };
    format!("the method takes {names}")
}
