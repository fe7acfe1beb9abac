//! Gives a broken rule the path that the caller knows, through [`paths`].
//!
//! garde names a field as Rust does, and the caller knows it as serde does. Nothing links the
//! two, so each violation's Rust path is followed through the data that was sent.

mod choice;
mod probe;
mod shape;
mod stand_in;
mod violation;

use std::collections::HashMap;

use serde_json::Value;

use self::choice::{Member, Object};
use self::probe::Prober;
use self::shape::Shape;
use self::violation::{Step, is_container, spell};
pub(super) use self::{probe::Judge, shape::Trace, shape::trace, violation::Violation};

/// The path in `json` of each violation, in the same order.
pub(super) fn paths(
    violations: &[Violation],
    json: &str,
    trace: Trace,
    judge: Judge<'_>,
    keys_may_differ: bool,
) -> Vec<String> {
    let sent = serde_json::from_str(json).unwrap_or_default();
    let prober = Prober::new(&sent, json.len(), judge);
    let (learned, wire_path, serde_path, paths) = Default::default();
    let mut namer = Namer { trace, prober, keys_may_differ, learned, wire_path, serde_path, paths };
    let cursors = violations.iter().map(|violation| Cursor { violation, at: 0 });
    namer.visit(&sent, &cursors.collect::<Vec<_>>());
    namer.paths
}

/// A kind of object, and the Rust names that lead on from it.
type Question = (String, Vec<String>);

struct Namer<'n> {
    trace: Trace,
    prober: Prober<'n>,
    /// A converter may have renamed keys before serde saw them.
    keys_may_differ: bool,
    /// What probes found, so that the elements of a list share one search.
    learned: HashMap<Question, Option<(Step, usize)>>,
    /// The way to the present value, in the caller's names and in serde's.
    wire_path: Vec<Step>,
    serde_path: Vec<Step>,
    paths: Vec<String>,
}

/// A violation, and how many steps of its path have been followed.
#[derive(Clone, Copy)]
struct Cursor<'v> {
    violation: &'v Violation,
    at: usize,
}

impl<'v> Cursor<'v> {
    fn rest(self) -> &'v [Step] {
        &self.violation.path[self.at..]
    }

    /// Moves past the next `count` field names.
    fn past_names(self, count: usize) -> Self {
        let ends = self.rest().iter().enumerate().filter(|(_, step)| step.key().is_some());
        Self { at: self.at + ends.take(count).last().map_or(0, |(at, _)| at + 1), ..self }
    }
}

impl Namer<'_> {
    /// Names the violations in `value`. garde lists those of one value together, so each value
    /// is visited once.
    fn visit(&mut self, value: &Value, cursors: &[Cursor<'_>]) {
        let has_further = cursors.iter().any(|cursor| !cursor.rest().is_empty());
        let shape =
            if has_further { (self.trace)(&self.serde_path, value) } else { Shape::default() };
        let mut object = None;
        let moves: Vec<_> = (cursors.iter())
            .map(|&cursor| match step(value, &shape, cursor) {
                Move::Down(member, cursor) => (Some(member), cursor),
                Move::End(cursor) => (None, cursor),
                Move::ByName(cursor) => {
                    let object = object.get_or_insert_with(|| Object::new(value, &shape, cursors));
                    object.choose(self, cursor)
                }
            })
            .collect();
        for group in moves.chunk_by(|a, b| a.0 == b.0) {
            let cursors: Vec<_> = group.iter().map(|(_, cursor)| *cursor).collect();
            let Some(Member { wire, serde }) = group[0].0.clone() else {
                self.report(&cursors);
                continue;
            };
            let inner = wire.of(value).unwrap_or(&Value::Null);
            self.wire_path.push(wire);
            self.serde_path.push(serde);
            self.visit(inner, &cursors);
            self.wire_path.pop();
            self.serde_path.pop();
        }
    }

    /// Whatever could not be followed keeps its Rust name.
    fn report(&mut self, cursors: &[Cursor<'_>]) {
        for cursor in cursors {
            self.paths.push(spell(self.wire_path.iter().chain(cursor.rest())));
        }
    }
}

enum Move<'v> {
    Down(Member, Cursor<'v>),
    ByName(Cursor<'v>),
    End(Cursor<'v>),
}

/// Follows the steps that need no field's name: those through lists, newtypes and variants.
fn step<'v>(value: &Value, shape: &Shape, cursor: Cursor<'v>) -> Move<'v> {
    let next = Cursor { at: cursor.at + 1, ..cursor };
    let variant = value.as_object().filter(|_| shape.is_enum).and_then(|it| it.keys().next());
    match (cursor.rest(), variant) {
        ([], _) => Move::End(cursor),
        // A Rust path does not name the variant, and calls the field of a newtype variant `0`.
        (rest, Some(variant)) => {
            let is_wrapper = rest[0] == Step::Index(0) && !is_tuple(&value[variant], rest);
            Move::Down(
                Member::same(Step::Key(variant.clone())),
                if is_wrapper { next } else { cursor },
            )
        }
        // One scalar was sent for all of this, as for a type that is parsed from text.
        _ if !is_container(value) && !value.is_null() => {
            Move::End(Cursor { at: cursor.violation.path.len(), ..cursor })
        }
        ([Step::Key(_), ..], _) => Move::ByName(cursor),
        ([Step::Index(0), rest @ ..], _) if is_newtype(value, shape, rest) => {
            step(value, &Shape::default(), next)
        }
        ([Step::Index(index), ..], _) if value.is_object() => {
            Move::Down(Member::same(Step::Key(index.to_string())), next)
        }
        ([index, ..], _) => Move::Down(Member::same(index.clone()), next),
    }
}

/// Whether a variant's `content` is a tuple whose first field `path` leads through.
fn is_tuple(content: &Value, path: &[Step]) -> bool {
    content.is_array() && matches!(path.get(1), Some(Step::Key(_)))
}

/// Whether a step `0`, followed by `rest`, is into a newtype and so not in the data.
fn is_newtype(value: &Value, shape: &Shape, rest: &[Step]) -> bool {
    match (value, rest.first()) {
        (Value::Array(_), Some(Step::Key(_))) => shape.complete.is_some(),
        (Value::Array(list), Some(Step::Index(_))) => {
            shape.is_newtype || !list.first().is_some_and(Value::is_array)
        }
        (Value::Array(_), None) => shape.is_newtype,
        _ => shape.is_newtype || value.get("0").is_none(),
    }
}
