//! The one reading of JSON Schema, on which the TypeScript generator and `diff` both stand.
//!
//! A document's schemas are kept in one list and name each other by index, so a `$ref` is resolved
//! once and a recursive type needs no care until it is walked.

mod range;
mod read;
mod shape;

use std::ops::Index;

use serde_json::Value;

pub(crate) use self::range::{Measure, Point, Range};
pub(crate) use self::read::Reader;
pub(crate) use self::shape::{Kind, Rule, Shape};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct SchemaId(usize);

/// The values that fit every one of some schemas: any value, if there are none.
pub(crate) type AllOf = Vec<SchemaId>;

/// A value fits if it fits the `shape`, all of `parts`, and a variant of each of `choices`.
#[derive(Default)]
pub(crate) struct Schema {
    /// Set on a component, and on whatever else a `$ref` points at.
    pub(crate) name: Option<Name>,
    pub(crate) description: String,
    pub(crate) is_deprecated: bool,
    pub(crate) default: Option<Value>,
    pub(crate) shape: Shape,
    /// From `$ref` and `allOf`.
    pub(crate) parts: AllOf,
    pub(crate) choices: Vec<Choice>,
}

pub(crate) struct Name {
    pub(crate) text: String,
    pub(crate) is_component: bool,
}

pub(crate) struct Choice {
    /// `oneOf`, and not `anyOf`.
    pub(crate) is_exclusive: bool,
    pub(crate) variants: Vec<SchemaId>,
}

impl Schema {
    /// The schema that this one only gives another name or description to.
    pub(crate) fn alias_of(&self) -> Option<SchemaId> {
        match self.parts[..] {
            [target] if self.choices.is_empty() && self.shape.is_any() => Some(target),
            _ => None,
        }
    }

    /// The schemas that apply to the value itself, and not to a field or an item of it.
    fn operands(&self) -> impl Iterator<Item = SchemaId> {
        self.parts.iter().chain(self.choices.iter().flat_map(|choice| &choice.variants)).copied()
    }
}

/// Following `parts` and `choices` from any of them comes to an end, and soon.
pub(crate) struct Schemas(Vec<Schema>);

impl Schemas {
    pub(crate) fn iter(&self) -> impl Iterator<Item = (SchemaId, &Schema)> {
        self.0.iter().enumerate().map(|(index, schema)| (SchemaId(index), schema))
    }

    /// A schema, and then each that it is an alias of.
    fn aliases(&self, id: SchemaId) -> impl Iterator<Item = SchemaId> {
        std::iter::successors(Some(id), |&id| self[id].alias_of())
    }

    pub(crate) fn unaliased(&self, id: SchemaId) -> SchemaId {
        self.aliases(id).last().unwrap_or(id)
    }

    pub(crate) fn default(&self, all: &[SchemaId]) -> Option<&Value> {
        all.iter().flat_map(|&id| self.aliases(id)).find_map(|id| self[id].default.as_ref())
    }

    /// Whether they plainly allow every value, as `true` and `{}` do.
    pub(crate) fn is_any(&self, all: &[SchemaId]) -> bool {
        let mut schemas = all.iter().map(|&id| &self[self.unaliased(id)]);
        schemas.all(|schema| schema.shape.is_any() && schema.operands().next().is_none())
    }

    /// Whether they plainly allow no value, as `false` does.
    pub(crate) fn is_never(&self, all: &[SchemaId]) -> bool {
        all.iter().any(|&id| self[self.unaliased(id)].shape.kinds.is_empty())
    }
}

impl Index<SchemaId> for Schemas {
    type Output = Schema;

    fn index(&self, id: SchemaId) -> &Schema {
        &self.0[id.0]
    }
}
