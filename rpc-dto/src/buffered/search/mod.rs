//! Finding the loose values of a buffered type from its complaints.
//!
//! A complaint such as `string "1", expected u32` names a value and its remedy. The search
//! follows complaints in the order they were made, which for an untagged enum is the order of
//! its members, and backs out of a member that cannot be satisfied. It then takes back every
//! patch that the result can do without, so that an exact match stays exact.

mod draft;
mod dropped;
mod verdict;

use serde_json::Value;

use self::draft::{Draft, Leaf};
pub(super) use self::dropped::{drops_a_value, rescue};
use super::trial::{Court, Trial};
use crate::Error;
use crate::coerce::Kind;
use crate::coerce::date::{DateType, Form};
use crate::complaint::{Complaint, Topic};

const NO_MEMBER: &str = "data did not match any variant of untagged enum ";

type Patch = (usize, Value);

/// The version of `value` that can be read. The latest trial is of that version.
pub(super) fn run(court: &mut Court<'_>, value: &Value) -> Result<Value, Error> {
    let (mut search, first) = Search::open(court, value)?;
    match search.explore(first)? {
        Some(success) => search.prune(success).map(|()| search.draft.value),
        None => Err(search.explain()?),
    }
}

struct Search<'s, 'c> {
    court: &'s mut Court<'c>,
    draft: Draft<'s>,
    /// For each patch that is applied, its leaf and what that held before.
    undo: Vec<(usize, Option<Value>)>,
    /// Patches that led nowhere from the present state, and so from any that extends it.
    ruled_out: Vec<Patch>,
    /// The longest run of patches so far. Its failure is the one worth reporting.
    furthest: Vec<Patch>,
}

impl<'s, 'c> Search<'s, 'c> {
    fn open(court: &'s mut Court<'c>, value: &'s Value) -> Result<(Self, Trial), Error> {
        let first = court.hear(value)?;
        let draft =
            Draft::of(value, court.place.context.origin.is_form, |it| court.witness.saw(it));
        Ok((Self { court, draft, undo: vec![], ruled_out: vec![], furthest: vec![] }, first))
    }

    /// What `found` becomes for a visitor that says it expects `expected`. These are the words of
    /// serde's own visitors; a value for any other visitor is left alone.
    fn remedy(&self, found: &Value, expected: &str) -> Option<Value> {
        let kind = match expected.strip_prefix("a nonzero ").unwrap_or(expected) {
            "i8" | "i16" | "i32" | "i64" | "isize" | "u8" | "u16" | "u32" | "u64" | "usize" => {
                Kind::Integer
            }
            "f32" => Kind::F32,
            "f64" => Kind::F64,
            "a boolean" => Kind::Boolean,
            "a string" | "a character" | "path string" | "string or map" => Kind::Text,
            "a sequence" => Kind::List,
            "a map" => Kind::Map,
            other => Kind::Date(DateType::expecting(other).filter(|it| !it.accepts(found))?.form),
        };
        self.court.place.context.rewrite(found, kind)
    }

    fn hear(&mut self) -> Result<Trial, Error> {
        self.court.hear(&self.draft.value)
    }

    /// Finds a success from the state that gave `trial`, and leaves its patches applied.
    ///
    /// A success is not the end: the patches for one member may have satisfied a later one first.
    fn explore(&mut self, trial: Trial) -> Result<Option<Trial>, Error> {
        let (applied, ruled_out) = (self.undo.len(), self.ruled_out.len());
        for complaint in &trial.complaints {
            let Some(patch) = self.patch_for(complaint)? else { continue };
            let previous = self.draft.set(patch.0, Some(patch.1.clone()));
            self.undo.push((patch.0, previous));
            let next = self.hear()?;
            if let Some(success) = self.explore(next)?
                && (trial.variant.is_err() || success.complaints.len() < trial.complaints.len())
            {
                return Ok(Some(success));
            }
            for (leaf, previous) in self.undo.drain(applied..).rev() {
                self.draft.set(leaf, previous);
            }
            self.ruled_out.push(patch);
        }
        self.ruled_out.truncate(ruled_out);
        if applied > self.furthest.len() {
            let patch = |&(leaf, _): &(usize, _)| (leaf, self.draft.leaves[leaf].current().clone());
            self.furthest = self.undo.iter().map(patch).collect();
        }
        Ok(trial.variant.is_ok().then_some(trial))
    }

    fn patch_for(&mut self, complaint: &Complaint) -> Result<Option<Patch>, Error> {
        let Topic::Mismatch { found, expected } = &complaint.topic else {
            let may_be_date =
                complaint.topic == Topic::Custom && !complaint.message.starts_with(NO_MEMBER);
            return if may_be_date { self.patch_for_date() } else { Ok(None) };
        };
        if found.is_array() || found.is_object() {
            return self.patch_for_container(found, expected);
        }
        let Some(patch) = self.remedy(found, expected) else { return Ok(None) };
        // The one patch that is patched again is a form's lone value, once it is in a list.
        let in_list = Value::Array(vec![found.clone()]);
        let mut suspects = self.suspects(|leaf| match &leaf.patch {
            Some(patched) => *patched == in_list,
            None => leaf.original == found,
        })?;
        let is_certain = suspects.len() == 1;
        let patch_at = |leaf: &Leaf<'_>| match leaf.patch {
            Some(_) => Value::Array(vec![patch.clone()]),
            None => patch.clone(),
        };
        suspects
            .retain(|&leaf| !self.ruled_out.contains(&(leaf, patch_at(&self.draft.leaves[leaf]))));
        let culprit =
            if is_certain { suspects.pop() } else { self.culprit(suspects, found, expected)? };
        Ok(culprit.map(|leaf| (leaf, patch_at(&self.draft.leaves[leaf]))))
    }

    /// A complaint does not say which of a form's lists or maps it is about.
    fn patch_for_container(
        &mut self,
        like: &Value,
        expected: &str,
    ) -> Result<Option<Patch>, Error> {
        let is_alike = |it: &Value| std::mem::discriminant(it) == std::mem::discriminant(like);
        for leaf in self.suspects(|leaf| leaf.patch.is_none() && is_alike(leaf.original))? {
            if let Some(patch) = self.remedy(self.draft.leaves[leaf].original, expected)
                && !self.ruled_out.contains(&(leaf, patch.clone()))
                && self.culprit(vec![leaf], like, expected)?.is_some()
            {
                return Ok(Some((leaf, patch)));
            }
        }
        Ok(None)
    }

    /// A date that fails to parse names no value. Given a number, it says what it expects.
    fn patch_for_date(&mut self) -> Result<Option<Patch>, Error> {
        let is_date_text =
            |value: &Value| value.is_string() && Form::Instant.rewrite(value).is_some();
        for leaf in self.suspects(|leaf| leaf.patch.is_none() && is_date_text(leaf.original))? {
            for expected in self.expectations_at(leaf, number_marker())? {
                if DateType::expecting(&expected).is_some()
                    && let Some(patch) = self.remedy(self.draft.leaves[leaf].original, &expected)
                    && !self.ruled_out.contains(&(leaf, patch.clone()))
                {
                    return Ok(Some((leaf, patch)));
                }
            }
        }
        Ok(None)
    }

    fn suspects(&self, wanted: impl Fn(&Leaf<'_>) -> bool) -> Result<Vec<usize>, Error> {
        // Looking at a leaf is cheaper than reading it.
        self.court.place.context.budget.spend(self.draft.leaves.len() / 4)?;
        Ok(self.draft.indexes(wanted))
    }

    /// Which of several leaves that hold `found` a complaint is about.
    fn culprit(
        &mut self,
        suspects: Vec<usize>,
        found: &Value,
        expected: &str,
    ) -> Result<Option<usize>, Error> {
        let marker = if found.is_string() { "\0marker".into() } else { number_marker() };
        for leaf in suspects {
            if self.expectations_at(leaf, marker.clone())?.iter().any(|it| it == expected) {
                return Ok(Some(leaf));
            }
        }
        Ok(None)
    }

    /// What the visitors that refuse `marker` in place of a leaf expect there.
    fn expectations_at(&mut self, leaf: usize, marker: Value) -> Result<Vec<String>, Error> {
        let in_list = self.draft.leaves[leaf].patch.as_ref().is_some_and(Value::is_array);
        let probe = if in_list { Value::Array(vec![marker.clone()]) } else { marker.clone() };
        let previous = self.draft.set(leaf, Some(probe));
        let trial = self.hear()?;
        self.draft.set(leaf, previous);
        let about_marker = |complaint: Complaint| match complaint.topic {
            Topic::Mismatch { found, expected } if found == marker => Some(expected),
            _ => None,
        };
        Ok(trial.complaints.into_iter().filter_map(about_marker).collect())
    }
}

fn number_marker() -> Value {
    (-1.234_567_89e-300).into()
}
