//! What one schema asks of a value by its own keywords.

use std::collections::BTreeMap;

use serde_json::Value;

use super::{AllOf, Measure, Range, SchemaId};

/// A JSON type. An integer is a number.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Kind {
    String,
    Number,
    Boolean,
    Array,
    Object,
    Null,
}

impl Kind {
    pub(crate) const ALL: [Self; 6] =
        [Self::String, Self::Number, Self::Boolean, Self::Array, Self::Object, Self::Null];

    pub(crate) fn of(value: &Value) -> Self {
        match value {
            Value::String(_) => Self::String,
            Value::Number(_) => Self::Number,
            Value::Bool(_) => Self::Boolean,
            Value::Array(_) => Self::Array,
            Value::Object(_) => Self::Object,
            Value::Null => Self::Null,
        }
    }

    pub(crate) fn measure(self) -> Option<Measure> {
        match self {
            Self::String => Some(Measure::Length),
            Self::Number => Some(Measure::Value),
            Self::Array => Some(Measure::Items),
            Self::Object => Some(Measure::Fields),
            Self::Boolean | Self::Null => None,
        }
    }
}

/// A keyword that is kept as it was written, such as `pattern` or `not`.
#[derive(Clone, PartialEq)]
pub(crate) struct Rule {
    pub(crate) keyword: &'static str,
    /// The one kind of value that it has a say on, if not on all.
    pub(crate) kind: Option<Kind>,
    /// Its value, but for the schemas in it.
    pub(crate) value: Value,
    pub(crate) schemas: Vec<SchemaId>,
}

#[derive(Clone, PartialEq)]
pub(crate) struct Shape {
    pub(crate) kinds: Vec<Kind>,
    /// Whether a number must be an integer.
    pub(crate) is_whole: bool,
    /// From `enum` and `const`.
    pub(crate) values: Option<Vec<Value>>,
    pub(crate) ranges: [Range; 4],
    pub(crate) rules: Vec<Rule>,
    /// The first items, if they have schemas of their own.
    pub(crate) tuple: Vec<AllOf>,
    pub(crate) other_items: AllOf,
    pub(crate) fields: BTreeMap<String, AllOf>,
    /// In the document's order, which for a Rust struct is that of its fields.
    pub(crate) required: Vec<String>,
    /// The fields whose names match a pattern.
    pub(crate) patterns: BTreeMap<String, AllOf>,
    pub(crate) other_fields: AllOf,
}

impl Default for Shape {
    fn default() -> Self {
        Self {
            kinds: Kind::ALL.into(),
            is_whole: false,
            values: None,
            ranges: Measure::ALL.map(Measure::unbounded),
            rules: Vec::new(),
            tuple: Vec::new(),
            other_items: AllOf::new(),
            fields: BTreeMap::new(),
            required: Vec::new(),
            patterns: BTreeMap::new(),
            other_fields: AllOf::new(),
        }
    }
}

impl Shape {
    pub(crate) fn is_any(&self) -> bool {
        *self == Self::default()
    }

    pub(crate) fn range(&self, measure: Measure) -> Range {
        let range = self.ranges[measure as usize];
        if self.is_whole { range.integers() } else { range }
    }

    pub(crate) fn item(&self, index: usize) -> &AllOf {
        self.tuple.get(index).unwrap_or(&self.other_items)
    }

    /// Empty for a field that is left to a pattern, since patterns are never run.
    pub(crate) fn field(&self, name: &str) -> &[SchemaId] {
        match self.fields.get(name) {
            Some(field) => field,
            None if self.patterns.is_empty() => &self.other_fields,
            None => &[],
        }
    }

    pub(crate) fn requires(&self, name: &str) -> bool {
        self.required.iter().any(|required| required == name)
    }

    pub(crate) fn rules_on(&self, kind: Kind) -> impl Iterator<Item = &Rule> {
        self.rules.iter().filter(move |rule| rule.kind.is_none_or(|only| only == kind))
    }

    /// The shape of the values that fit both.
    pub(crate) fn and(&self, other: &Self) -> Self {
        let both = |a: &[SchemaId], b: &[SchemaId]| [a, b].concat();
        let field = |name: &String| (name.clone(), both(self.field(name), other.field(name)));
        let mut patterns = self.patterns.clone();
        for (pattern, schemas) in &other.patterns {
            patterns.entry(pattern.clone()).or_default().extend(schemas);
        }
        let also_required = other.required.iter().filter(|name| !self.requires(name));
        Self {
            kinds: common(&self.kinds, &other.kinds),
            is_whole: self.is_whole || other.is_whole,
            values: match (&self.values, &other.values) {
                (Some(a), Some(b)) => Some(common(a, b)),
                (a, b) => a.as_ref().or(b.as_ref()).cloned(),
            },
            ranges: std::array::from_fn(|index| self.ranges[index].and(other.ranges[index])),
            rules: [&self.rules[..], &other.rules].concat(),
            tuple: (0..self.tuple.len().max(other.tuple.len()))
                .map(|index| both(self.item(index), other.item(index)))
                .collect(),
            other_items: both(&self.other_items, &other.other_items),
            fields: self.fields.keys().chain(other.fields.keys()).map(field).collect(),
            required: self.required.iter().chain(also_required).cloned().collect(),
            patterns,
            other_fields: both(&self.other_fields, &other.other_fields),
        }
    }

    /// Takes out the schemas that it names, in a fixed order. What is left can be compared with a
    /// shape of another document.
    pub(crate) fn take_schemas(&mut self) -> Vec<Vec<SchemaId>> {
        (self.rules.iter_mut().map(|rule| &mut rule.schemas))
            .chain(&mut self.tuple)
            .chain(self.fields.values_mut())
            .chain(self.patterns.values_mut())
            .chain([&mut self.other_items, &mut self.other_fields])
            .map(std::mem::take)
            .collect()
    }
}

fn common<T: Clone + PartialEq>(a: &[T], b: &[T]) -> Vec<T> {
    a.iter().filter(|item| b.contains(item)).cloned().collect()
}
