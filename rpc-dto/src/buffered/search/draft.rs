//! A copy of a buffered value in which scalars can be replaced and put back.

use std::rc::Rc;

use serde_json::Value;

use crate::Error;
use crate::step::{Step, children};

/// A scalar of the original value.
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

    fn path(&self) -> Vec<Step<'a>> {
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
    pub(super) value: Value,
    /// In the order of the data, so the leaves under any one value are neighbours.
    pub(super) leaves: Vec<Leaf<'a>>,
}

impl<'a> Draft<'a> {
    /// Leaves out the members of `original` whose key `is_excused`.
    pub(super) fn of(original: &'a Value, is_excused: impl Fn(&str) -> bool) -> Self {
        let mut leaves = Vec::new();
        collect(original, None, &mut leaves);
        leaves.retain(
            |leaf| !matches!(leaf.steps_outwards().last(), Some(Step::Key(key)) if is_excused(key)),
        );
        Self { value: original.clone(), leaves }
    }

    /// Replaces a leaf, or with `None` restores it. Gives the patch that it had.
    pub(super) fn set(&mut self, index: usize, patch: Option<Value>) -> Option<Value> {
        let leaf = &mut self.leaves[index];
        let previous = std::mem::replace(&mut leaf.patch, patch);
        let slot = leaf.path().into_iter().fold(&mut self.value, |value, step| match step {
            Step::Key(key) => &mut value[key],
            Step::Index(index) => &mut value[index],
            Step::Root | Step::Inner => value,
        });
        *slot = leaf.current().clone();
        previous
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

fn collect<'a>(value: &'a Value, trail: Option<Rc<Trail<'a>>>, leaves: &mut Vec<Leaf<'a>>) {
    for (step, child) in children(value) {
        collect(child, Some(Rc::new(Trail { step, outer: trail.clone() })), leaves);
    }
    if !value.is_array() && !value.is_object() {
        leaves.push(Leaf { trail, original: value, patch: None });
    }
}
