//! Rules that are written on an argument: what they find, and how they show in its schema.

#![allow(missing_docs, reason = "public only for generated code")]

use std::marker::PhantomData;

pub use garde::rules::*;
pub use garde::{Path, Report};
use schemars::{Schema, SchemaGenerator};
use serde_json::{Number, Value};

use super::naming::Violation;
use crate::bind::SchemaFn;
use crate::error::Problem;

pub fn note(report: &mut Report, path: impl FnOnce() -> Path, outcome: garde::Result) {
    if let Err(error) = outcome {
        report.append(path(), error);
    }
}

/// The argument's own problems, and then those of its type.
pub fn problems(report: Report, of_its_type: Vec<Problem>) -> Vec<Problem> {
    if report.is_empty() {
        return of_its_type;
    }
    let own = Violation::from_report(report).into_iter();
    own.map(|it| Problem::new(it.rust_path(), it.message)).chain(of_its_type).collect()
}

/// The schema of a `T`, with the keywords that `show` adds.
pub fn schema<T>(
    generator: &mut SchemaGenerator,
    plain: Option<SchemaFn>,
    show: impl FnOnce(&mut Shown<'_, T>),
) -> Schema {
    let mut schema = plain.map(|plain| plain(generator)).unwrap_or_default();
    show(&mut Shown { schema: &mut schema, is_unwrapped: false, of: PhantomData });
    schema
}

/// The schema that the rules of a `T` are shown in. The type gives a bound's literal its type.
#[derive(Debug)]
pub struct Shown<'s, T> {
    schema: &'s mut Schema,
    /// The schema is that of an `Option<T>`.
    is_unwrapped: bool,
    of: PhantomData<fn(T)>,
}

impl<T> Shown<'_, T> {
    pub fn range(&mut self, (min, max): (Option<T::Size>, Option<T::Size>))
    where
        T: range::Bounds,
    {
        for (keyword, bound) in [("minimum", min), ("maximum", max)] {
            if let Some(bound) = bound.and_then(|it| it.to_string().parse::<Number>().ok()) {
                self.schema.insert(keyword.to_owned(), bound.into());
            }
        }
    }

    pub fn length(&mut self, (min, max): (usize, usize)) {
        let units = [("array", "Items"), ("object", "Properties")];
        let unit = units.iter().find(|(kind, _)| self.allows(kind)).map_or("Length", |it| it.1);
        for (side, bound, unbounded) in [("min", min, 0), ("max", max, usize::MAX)] {
            if bound != unbounded {
                self.schema.insert(format!("{side}{unit}"), bound.into());
            }
        }
    }

    pub fn format(&mut self, format: &str) {
        self.schema.insert("format".to_owned(), format.into());
    }

    pub fn pattern(&mut self, pattern: &impl AsStr) {
        self.schema.insert("pattern".to_owned(), pattern.as_str().into());
    }

    /// A schema has room for one pattern, and a `pattern` rule has the better claim.
    pub fn text(&mut self, before: &str, text: &str, after: &str) {
        let escaped = text
            .chars()
            .flat_map(|it| r"\^$.|?*+()[]{}".contains(it).then_some('\\').into_iter().chain([it]));
        let pattern = [before, &String::from_iter(escaped), after].concat();
        self.schema.ensure_object().entry("pattern").or_insert(pattern.into());
    }

    pub fn inner<U>(&mut self, show: impl FnOnce(&mut Shown<'_, U>))
    where
        T: inner::Inner<U>,
    {
        let is_unwrapped = self.allows("null") && !self.is_unwrapped;
        let keyword = if self.allows("array") { "items" } else { "additionalProperties" };
        let schema = match is_unwrapped {
            true => Some(&mut *self.schema),
            false => self.schema.get_mut(keyword).and_then(|items| items.try_into().ok()),
        };
        if let Some(schema) = schema {
            show(&mut Shown { schema, is_unwrapped, of: PhantomData });
        }
    }

    fn allows(&self, kind: &str) -> bool {
        match self.schema.get("type") {
            Some(Value::Array(kinds)) => kinds.iter().any(|it| it == kind),
            only => only.is_some_and(|it| it == kind),
        }
    }
}
