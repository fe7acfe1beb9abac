//! Multiplies out `allOf`, `anyOf` and `oneOf`, so that a schema is a plain list of shapes.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

use serde_json::Value;

use crate::schema::{AllOf, Choice, Kind, Point, Rule, SchemaId, Schemas, Shape};

/// Past this many shapes, the schemas are kept as a rule, and only compared for being the same.
const MAX_SHAPES: usize = 4096;

pub(super) struct Alternatives<'a> {
    pub(super) schemas: &'a Schemas,
    known: RefCell<HashMap<AllOf, Rc<[Shape]>>>,
}

impl<'a> Alternatives<'a> {
    pub(super) fn new(schemas: &'a Schemas) -> Self {
        Self { schemas, known: RefCell::default() }
    }

    /// The same for every use of a type, whatever each says about it in words.
    pub(super) fn key(&self, all: &[SchemaId]) -> AllOf {
        let mut key: AllOf = all.iter().map(|&id| self.schemas.unaliased(id)).collect();
        key.sort();
        key.dedup();
        key
    }

    /// A value fits the schemas if it fits one of these.
    pub(super) fn of(&self, all: &[SchemaId]) -> Rc<[Shape]> {
        let key = self.key(all);
        if let Some(shapes) = self.known.borrow().get(&key) {
            return shapes.clone();
        }
        let shapes: Rc<[Shape]> = match key[..] {
            [id] => self.expand(id),
            _ => self.with_parts(Shape::default(), &key),
        }
        .into();
        self.known.borrow_mut().insert(key, shapes.clone());
        shapes
    }

    fn expand(&self, id: SchemaId) -> Vec<Shape> {
        let schema = &self.schemas[id];
        let shapes = self.with_parts(schema.shape.clone(), &schema.parts);
        let choose = |shapes, choice: &Choice| {
            self.product(shapes, &self.variants(choice), &choice.variants)
        };
        schema.choices.iter().fold(shapes, choose)
    }

    fn with_parts(&self, shape: Shape, parts: &[SchemaId]) -> Vec<Shape> {
        let shapes = Vec::from_iter(self.possible(shape));
        parts.iter().fold(shapes, |shapes, &part| self.product(shapes, &self.of(&[part]), &[part]))
    }

    /// `factors` are the shapes of `schemas`.
    fn product(
        &self,
        mut shapes: Vec<Shape>,
        factors: &[Shape],
        schemas: &[SchemaId],
    ) -> Vec<Shape> {
        if shapes.len() * factors.len() > MAX_SHAPES {
            shapes.iter_mut().for_each(|shape| shape.rules.push(rule("anyOf", schemas)));
            return shapes;
        }
        let pairs = shapes.iter().flat_map(|shape| factors.iter().map(|factor| shape.and(factor)));
        pairs.filter_map(|shape| self.possible(shape)).collect()
    }

    /// Leaves out the kinds and the values that the shape's other keywords rule out.
    fn possible(&self, mut shape: Shape) -> Option<Shape> {
        // To require a field is to declare it.
        for name in shape.required.iter().filter(|_| shape.patterns.is_empty()) {
            shape.fields.entry(name.clone()).or_insert_with(|| shape.other_fields.clone());
        }
        let mut values = shape.values.take();
        values.iter_mut().for_each(|values| values.retain(|value| may_admit(&shape, value)));
        let is_possible = |kind: &Kind| {
            !(*kind == Kind::Object && requires_forbidden(&shape, self, &shape))
                && kind.measure().is_none_or(|measure| !shape.range(measure).is_empty())
                && values
                    .as_ref()
                    .is_none_or(|values| values.iter().any(|it| Kind::of(it) == *kind))
        };
        let kinds: Vec<_> = shape.kinds.iter().copied().filter(is_possible).collect();
        (!kinds.is_empty()).then_some(Shape { kinds, values, ..shape })
    }

    /// `oneOf` refuses a value that fits two variants, so a shape that may overlap with another
    /// variant's keeps that variant as a rule.
    fn variants(&self, choice: &Choice) -> Vec<Shape> {
        let variants: Vec<_> = choice.variants.iter().map(|&id| (id, self.of(&[id]))).collect();
        let mut all = Vec::new();
        for (id, shapes) in &variants {
            for shape in shapes.iter() {
                let rivals = variants.iter().filter(|(other, shapes)| {
                    choice.is_exclusive
                        && other != id
                        && shapes.iter().any(|it| self.may_overlap(shape, it))
                });
                let rules = rivals.map(|(rival, _)| rule("oneOf", &[*rival]));
                all.push_mut(shape.clone()).rules.extend(rules);
            }
        }
        all
    }

    fn may_overlap(&self, a: &Shape, b: &Shape) -> bool {
        let excludes = |a: &Shape, b: &Shape| {
            a.values.as_ref().is_some_and(|values| !values.iter().any(|value| may_admit(b, value)))
        };
        let shares = |&kind: &Kind| {
            let is_apart = |measure| a.range(measure).and(b.range(measure)).is_empty();
            let is_other_object = || {
                requires_forbidden(a, self, b)
                    || requires_forbidden(b, self, a)
                    || self.tags_differ(a, self, b)
            };
            b.kinds.contains(&kind)
                && !kind.measure().is_some_and(is_apart)
                && !(kind == Kind::Object && is_other_object())
        };
        !excludes(a, b) && !excludes(b, a) && a.kinds.iter().any(shares)
    }

    /// Whether two objects are different variants of an enum, in either way that serde tags them.
    pub(super) fn are_other_variants(&self, ours: &Shape, other: &Self, theirs: &Shape) -> bool {
        self.tags_differ(ours, other, theirs)
            || requires_forbidden(ours, other, theirs) && requires_forbidden(theirs, self, ours)
    }

    fn tags_differ(&self, ours: &Shape, other: &Self, theirs: &Shape) -> bool {
        ours.required.iter().any(|name| {
            let tags = self.tag(ours, name).zip(other.tag(theirs, name));
            tags.is_some_and(|(ours, theirs)| ours != theirs)
        })
    }

    /// The one value that a field can have.
    pub(super) fn tag(&self, shape: &Shape, name: &str) -> Option<&'a Value> {
        shape.fields.get(name)?.iter().find_map(|&id| {
            match self.schemas[self.schemas.unaliased(id)].shape.values.as_deref()? {
                [value] => Some(value),
                _ => None,
            }
        })
    }
}

fn requires_forbidden(ours: &Shape, other: &Alternatives, theirs: &Shape) -> bool {
    ours.required.iter().any(|name| other.schemas.is_never(theirs.field(name)))
}

fn rule(keyword: &'static str, schemas: &[SchemaId]) -> Rule {
    Rule { keyword, kind: None, value: Value::Null, schemas: schemas.into() }
}

/// Whether a value fits a shape, as far as can be told without its rules, items and fields.
pub(super) fn may_admit(shape: &Shape, value: &Value) -> bool {
    let kind = Kind::of(value);
    let size = match value {
        Value::Number(number) => Point::of(number),
        Value::String(text) => Point::count(text.chars().count()),
        Value::Array(items) => Point::count(items.len()),
        Value::Object(members) => Point::count(members.len()),
        Value::Null | Value::Bool(_) => Point::count(0),
    };
    shape.kinds.contains(&kind)
        && shape.values.as_ref().is_none_or(|values| values.contains(value))
        && kind.measure().is_none_or(|measure| shape.range(measure).contains(size))
        && (size.is_whole() || !shape.is_whole)
}
