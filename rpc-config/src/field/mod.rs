//! Reads a part of the tree as what its key calls for.
//!
//! No error here repeats a value: one slip in the indentation can put a token under any key.

pub(crate) mod scalar;
mod section;
mod typed;
mod variables;

pub(crate) use section::Section;
pub(crate) use variables::Environment;

use crate::document::{Node, Value};
use crate::error::{Place, Result, SettingsError};

/// A value and its place.
pub(crate) struct Field<'a> {
    pub(crate) place: Place,
    node: &'a Node,
    environment: Environment<'a>,
}

impl<'a> Field<'a> {
    pub(crate) fn root(node: &'a Node, file: &Place, environment: Environment<'a>) -> Self {
        Self { place: file.on_line(node.line), node, environment }
    }

    pub(crate) fn line(&self) -> usize {
        self.node.line
    }

    pub(crate) fn is_section(&self) -> bool {
        matches!(self.node.value, Value::Map(_))
    }

    /// A scalar that is not empty, with its variables filled in.
    pub(crate) fn text(&self) -> Result<String> {
        let Value::Text(written) = &self.node.value else {
            return Err(self.mismatch("a single value"));
        };
        let text = variables::fill(written, self.environment);
        match text.map_err(|mistake| self.place.error(mistake))? {
            text if !text.trim().is_empty() => Ok(text),
            _ if written.trim().is_empty() => Err(self.place.error("must not be empty")),
            // Nothing but variables was written, so this gives away only their names.
            _ => Err(self.place.error(format!("must not be empty, but {} is", written.trim()))),
        }
    }

    /// This field, which may be a secret, unless it is a variable that lacks its braces.
    pub(crate) fn secret(&self) -> Result<&Self> {
        if let Value::Text(written) = &self.node.value {
            variables::check_braces(written, self.environment)
                .map_err(|it| self.place.error(it))?;
        }
        Ok(self)
    }

    /// A scalar that `parse` understands. It fails with what it expected.
    pub(crate) fn parse<T>(&self, parse: scalar::Parser<T>) -> Result<T> {
        parse(self.text()?.trim()).map_err(|wanted| self.place.error(format!("expected {wanted}")))
    }

    /// The items of a list. A key with nothing under it has none.
    pub(crate) fn items(&self) -> Result<Vec<Self>> {
        let items = match &self.node.value {
            Value::List(items) => items.as_slice(),
            Value::Empty => &[],
            _ => return Err(self.mismatch("a list")),
        };
        let item = |(index, node): (_, &'a Node)| Self {
            place: self.place.at_index(index, node.line),
            node,
            ..*self
        };
        Ok(items.iter().enumerate().map(item).collect())
    }

    fn mismatch(&self, wanted: &str) -> SettingsError {
        let found = match self.node.value {
            Value::Empty => "nothing",
            Value::Text(_) => "a single value",
            Value::List(_) => "a list",
            Value::Map(_) => "a map",
        };
        self.place.error(format!("expected {wanted}, found {found}"))
    }
}
