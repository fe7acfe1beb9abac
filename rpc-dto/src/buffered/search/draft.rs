//! A copy of a buffered value in which leaves can be replaced and put back.

use std::rc::Rc;

use serde_json::Value;

use crate::Error;
use crate::coerce::form;
use crate::place::Witness;
use crate::step::{Step, children};

/// A scalar of the original value, or in a form also a list or a map.
pub(super) struct Leaf<'a> {
    trail: Option<Rc<Trail<'a>>>,
    pub(super) original: &'a Value,
    pub(super) patch: Option<Value>,
}

/// A path from its end. Leaves share what they have in common, or deep data would be costly.
struct Trail<'a> {
    step: Step<'a>,
    outer: Option<Rc<Trail<'a>>>,
}

impl<'a> Leaf<'a> {
    fn steps_outwards(&self) -> impl Iterator<Item = Step<'a>> {
        std::iter::successors(self.trail.as_deref(), |it| it.outer.as_deref()).map(|it| it.step)
    }

    pub(super) fn path(&self) -> Vec<Step<'a>> {
        let mut path: Vec<_> = self.steps_outwards().collect();
        path.reverse();
        path
    }

    pub(super) fn current(&self) -> &Value {
        self.patch.as_ref().unwrap_or(self.original)
    }

    pub(super) fn locate(&self, error: Error) -> Error {
        self.steps_outwards().fold(error, Error::under)
    }
}

pub(super) struct Draft<'a> {
    original: &'a Value,
    pub(super) value: Value,
    /// In the order of the data, so the leaves under any one value are neighbours.
    pub(super) leaves: Vec<Leaf<'a>>,
}

impl<'a> Draft<'a> {
    /// Leaves out the members of `original` whose key `is_excused`.
    pub(super) fn of(
        original: &'a Value,
        is_form: bool,
        is_excused: impl Fn(&str) -> bool,
    ) -> Self {
        let mut leaves = Vec::new();
        collect(original, None, is_form, &mut leaves);
        leaves.retain(
            |leaf| !matches!(leaf.steps_outwards().last(), Some(Step::Key(key)) if is_excused(key)),
        );
        Self { original, value: original.clone(), leaves }
    }

    /// Replaces a leaf, or with `None` restores it. Gives the patch that it had.
    pub(super) fn set(&mut self, index: usize, patch: Option<Value>) -> Option<Value> {
        let previous = std::mem::replace(&mut self.leaves[index].patch, patch);
        let path = self.leaves[index].path();
        // The leaves inside a list or a map keep their own patches.
        let inside = self.leaves[index + 1..].iter().take_while(|it| it.path().starts_with(&path));
        for leaf in [&self.leaves[index]].into_iter().chain(inside.filter(|it| it.patch.is_some()))
        {
            replace(&mut self.value, self.original, &leaf.path(), leaf.current().clone());
        }
        previous
    }

    /// A copy that has, at `path`, a value that no type takes.
    pub(super) fn poisoned(&self, path: &[Step<'_>]) -> Value {
        let mut copy = self.value.clone();
        replace(&mut copy, self.original, path, Witness::POISON.into());
        copy
    }

    /// The patched leaves under each value of the data, from the outermost values inwards.
    pub(super) fn patch_groups(&self) -> Vec<Vec<usize>> {
        let patched = self.indexes(|leaf| leaf.patch.is_some());
        let paths: Vec<_> = patched.into_iter().map(|it| (it, self.leaves[it].path())).collect();
        let deepest = paths.iter().map(|(_, path)| path.len()).max().unwrap_or(0);
        let mut groups = Vec::new();
        for depth in 1..=deepest {
            for group in
                paths.chunk_by(|a, b| a.1.get(..depth).is_some_and(|it| b.1.starts_with(it)))
            {
                let group: Vec<_> = group.iter().map(|(index, _)| *index).collect();
                if !groups.contains(&group) {
                    groups.push(group);
                }
            }
        }
        groups
    }

    pub(super) fn indexes(&self, wanted: impl Fn(&Leaf<'_>) -> bool) -> Vec<usize> {
        (0..self.leaves.len()).filter(|&index| wanted(&self.leaves[index])).collect()
    }
}

/// `path` leads through `original`, whose lists may have become maps in `value`, and the reverse.
fn replace(value: &mut Value, original: &Value, path: &[Step<'_>], new: Value) -> Option<Value> {
    let (inner, original) = match (path.first(), value) {
        (Some(&Step::Key(key)), Value::Array(list)) => {
            let rank = form::indexes(original)?.iter().position(|it| *it == key)?;
            (list.get_mut(rank), &original[key])
        }
        (Some(&Step::Key(key)), value) => (value.get_mut(key), &original[key]),
        (Some(&Step::Index(at)), Value::Object(map)) => {
            (map.get_mut(&at.to_string()), &original[at])
        }
        (Some(&Step::Index(at)), value) => (value.get_mut(at), &original[at]),
        (_, value) => return Some(std::mem::replace(value, new)),
    };
    replace(inner?, original, &path[1..], new)
}

fn collect<'a>(
    value: &'a Value,
    trail: Option<Rc<Trail<'a>>>,
    is_form: bool,
    to: &mut Vec<Leaf<'a>>,
) {
    if is_form || !value.is_array() && !value.is_object() {
        to.push(Leaf { trail: trail.clone(), original: value, patch: None });
    }
    for (step, child) in children(value) {
        collect(child, Some(Rc::new(Trail { step, outer: trail.clone() })), is_form, to);
    }
}
