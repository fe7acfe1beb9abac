//! Learns the shape of a type that has `Deserialize` but no `JsonSchema`.
//!
//! A `Deserialize` asks for what it wants: a struct with these fields, a string, a number. The
//! [`Prober`] notes each request in a tree of [`Node`]s and answers with a made-up value. When one
//! is refused, as `"text"` is by a date, the whole pass fails; so it is run again with that node's
//! next candidate, until the type is satisfied or the candidates run out.

mod access;
mod node;
mod prober;

use std::panic::{AssertUnwindSafe, catch_unwind};

use schemars::{Schema, SchemaGenerator};
use serde::Deserialize;
use serde_json::Value;

use node::{Kind, Node};
use prober::{Prober, Refusal};

/// The key under which a schema from here carries the value that was found, as far as the catalogue.
pub(crate) const EXAMPLE: &str = "x-example";

/// Each pass but the last rules out one candidate, so only a huge type is cut short.
const MAX_PASSES: usize = 1000;

/// Deserializes one type, and tells whether that worked.
type Pass = fn(&mut Node) -> bool;

/// The fields and primitive types of `T`, and an example.
pub(crate) fn outline_of<T: Deserialize<'static>>(_: &mut SchemaGenerator) -> Schema {
    let root = explore(pass::<T>);
    with_example(root.schema(), &root)
}

/// The schema "any", and an example.
pub(crate) fn example_of<T: Deserialize<'static>>(_: &mut SchemaGenerator) -> Schema {
    with_example(Value::Null, &explore(pass::<T>))
}

fn with_example(schema: Value, root: &Node) -> Schema {
    let mut schema = Schema::try_from(schema).unwrap_or_default();
    schema.insert(EXAMPLE.to_owned(), root.example());
    schema
}

fn pass<T: Deserialize<'static>>(root: &mut Node) -> bool {
    Prober::try_on(root, &[], |prober| T::deserialize(prober).map(drop)).is_ok()
}

fn explore(pass: Pass) -> Node {
    // A hand-written `Deserialize` may panic on a made-up value. That must not cost the documents.
    let run = |root: &mut Node| {
        catch_unwind(AssertUnwindSafe(|| pass(root))).unwrap_or_else(|_| {
            root.refused = true;
            false
        })
    };
    let mut root = Node::default();
    let is_accepted = (0..MAX_PASSES).any(|_| run(&mut root) || root.refused) && !root.refused;
    if is_accepted {
        // Only leaving a field out tells whether it has a default.
        for path in root.field_paths() {
            let mut trial = root.clone();
            trial.at(&path).refused = true;
            root.at(&path).optional = run(&mut trial);
        }
    }
    root
}
