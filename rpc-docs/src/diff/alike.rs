//! Whether schemas of two documents say the same, which is all that can be told of `not` or `if`.

use std::collections::{HashMap, HashSet};

use crate::schema::{Rule, Schema, SchemaId, Schemas, Shape};

pub(super) struct Alike<'a> {
    schemas: [&'a Schemas; 2],
    known: HashMap<(SchemaId, SchemaId), bool>,
}

impl<'a> Alike<'a> {
    pub(super) fn new(ours: &'a Schemas, theirs: &'a Schemas) -> Self {
        Self { schemas: [ours, theirs], known: HashMap::new() }
    }

    pub(super) fn rules(&mut self, ours: &Rule, theirs: &Rule) -> bool {
        (ours.keyword, &ours.value) == (theirs.keyword, &theirs.value)
            && ours.schemas.len() == theirs.schemas.len()
            && ours.schemas.iter().zip(&theirs.schemas).all(|(&a, &b)| self.schemas(a, b))
    }

    /// A pair that is met again is taken to be alike, which ends a cycle.
    fn schemas(&mut self, a: SchemaId, b: SchemaId) -> bool {
        let [ours, theirs] = self.schemas;
        let unaliased = |(a, b)| (ours.unaliased(a), theirs.unaliased(b));
        let first = unaliased((a, b));
        let (mut pending, mut seen) = (vec![first], HashSet::new());
        while let Some(pair) = pending.pop() {
            let known = self.known.get(&pair).copied();
            if known == Some(true) || !seen.insert(pair) {
                continue;
            }
            let ((a, in_a), (b, in_b)) = (outline(&ours[pair.0]), outline(&theirs[pair.1]));
            if known.is_some() || a != b || !in_a.iter().map(Vec::len).eq(in_b.iter().map(Vec::len))
            {
                self.known.insert(first, false);
                return false;
            }
            pending.extend(in_a.concat().into_iter().zip(in_b.concat()).map(unaliased));
        }
        self.known.extend(seen.into_iter().map(|pair| (pair, true)));
        true
    }
}

/// What a schema says by itself, and the schemas that it names.
fn outline(schema: &Schema) -> ((Shape, Vec<bool>), Vec<Vec<SchemaId>>) {
    let mut shape = schema.shape.clone();
    shape.required.sort();
    let mut named = shape.take_schemas();
    named.push(schema.parts.clone());
    named.extend(schema.choices.iter().map(|choice| choice.variants.clone()));
    ((shape, schema.choices.iter().map(|choice| choice.is_exclusive).collect()), named)
}
