//! Which member of an object a Rust field was read from.

mod search;

use std::collections::{HashMap, HashSet};

use serde_json::Value;

use super::probe::{Bench, Finding};
use super::shape::Shape;
use super::violation::{Step, fold, is_container, names};
use super::{Cursor, Namer};

#[derive(Clone, PartialEq)]
pub(super) struct Member {
    pub(super) wire: Step,
    pub(super) serde: Step,
}

impl Member {
    pub(super) fn same(step: Step) -> Self {
        Self { wire: step.clone(), serde: step }
    }
}

pub(super) struct Object<'o> {
    value: &'o Value,
    shape: &'o Shape,
    /// Each known field under the name that it was sent by, and then the other keys that were sent.
    members: Vec<Member>,
    by_folded_name: HashMap<String, Vec<usize>>,
    /// The folded names of the fields that have violations.
    violated: HashSet<String>,
    telling_length: usize,
    /// Set up for the first probe, which may find that it cannot be.
    bench: Option<Option<Bench>>,
    findings: HashMap<Step, Finding>,
}

impl<'o> Object<'o> {
    pub(super) fn new(value: &'o Value, shape: &'o Shape, cursors: &[Cursor<'_>]) -> Self {
        let (mut members, mut by_folded_name) = (Vec::new(), HashMap::<_, Vec<_>>::new());
        for (position, spellings) in shape.fields.iter().enumerate() {
            let sent = spellings.iter().find(|name| value.get(name).is_some());
            let serde = Step::Key(sent.unwrap_or(&spellings[0]).clone());
            let wire = if value.is_array() { Step::Index(position) } else { serde.clone() };
            for name in spellings {
                by_folded_name.entry(fold(name)).or_default().push(position);
            }
            members.push(Member { wire, serde });
        }
        for key in value.as_object().into_iter().flat_map(|object| object.keys()) {
            if !shape.fields.iter().flatten().any(|name| name == key) {
                by_folded_name.entry(fold(key)).or_default().push(members.len());
                members.push(Member::same(Step::Key(key.clone())));
            }
        }
        let violated = cursors
            .iter()
            .filter_map(|it| it.rest().iter().find_map(Step::key))
            .map(fold)
            .collect();
        Self {
            value,
            shape,
            members,
            by_folded_name,
            violated,
            telling_length: search::telling_length(cursors),
            bench: None,
            findings: HashMap::new(),
        }
    }

    /// The member that `cursor`, which is at a field's name, goes on into.
    pub(super) fn choose<'v>(
        &mut self,
        namer: &mut Namer<'_>,
        cursor: Cursor<'v>,
    ) -> (Option<Member>, Cursor<'v>) {
        let field = names(cursor.rest());
        let named = self.by_name(&field, namer.keys_may_differ);
        let is_sure = |it: &Member| !namer.keys_may_differ || it.wire.of(self.value).is_some();
        let choice = (named.clone().filter(is_sure).map(|member| (member, 1)))
            .or_else(|| self.content_holding(&field[0]).map(|member| (member, 0)))
            .or_else(|| self.by_probe(namer, cursor, &field))
            .or_else(|| named.map(|member| (member, 1)))
            .or_else(|| self.flattened(&field));
        choice.map_or((None, cursor), |(member, names)| (Some(member), cursor.past_names(names)))
    }

    /// The member whose name is that of the field, in whatever case.
    fn by_name(&self, field: &[String], keys_may_differ: bool) -> Option<Member> {
        let exact = Step::Key(field[0].clone());
        let is_read = self.shape.complete.is_none_or(|fields| fields.contains(&&*field[0]));
        let member = if is_read && exact.of(self.value).is_some() {
            Member::same(exact)
        } else {
            let namesakes = self.by_folded_name.get(&fold(&field[0]))?;
            let is_known = namesakes[0] < self.shape.fields.len();
            let first = &self.members[namesakes[0]];
            match namesakes.last().map(|&last| &self.members[last]) {
                Some(sent) if keys_may_differ && first.wire.of(self.value).is_none() => {
                    Member { wire: sent.wire.clone(), serde: first.serde.clone() }
                }
                // A struct ignores a key that it does not list.
                _ if !is_known && self.shape.complete.is_some() && !keys_may_differ => return None,
                _ if self.value.is_array() || first.wire.of(self.value).is_some() => first.clone(),
                // Of the names of a field that was left out, the one like Rust's is no alias.
                _ => {
                    let mut spellings = self.shape.fields[namesakes[0]].iter();
                    Member::same(Step::Key(
                        spellings.find(|it| fold(it) == fold(&field[0]))?.clone(),
                    ))
                }
            }
        };
        // A flattened field can share its name with one of its own.
        let is_scalar =
            member.wire.of(self.value).is_some_and(|it| !is_container(it) && !it.is_null());
        (field.len() == 1 || !is_scalar || self.shape.complete.is_some()).then_some(member)
    }

    /// The content of an adjacently tagged enum, or of a variant that serde buffered.
    fn content_holding(&self, name: &str) -> Option<Member> {
        let object =
            self.value.as_object().filter(|it| it.len() <= 2 && self.shape.fields.is_empty())?;
        // Such an enum lists two fields, as a struct does, but has no identifiers for them.
        if let Some(&[_tag, content]) = self.shape.complete {
            return Some(Member::same(Step::Key(content.to_owned())));
        }
        let (key, _) = object.iter().find(|(_, content)| {
            content.as_object().is_some_and(|it| it.keys().any(|key| fold(key) == fold(name)))
        })?;
        let is_tagged = object.iter().all(|(other, tag)| other == key || tag.is_string());
        is_tagged.then(|| Member::same(Step::Key(key.clone())))
    }

    /// The member named after a field further down, past the flattened ones that hold it.
    fn flattened(&self, field: &[String]) -> Option<(Member, usize)> {
        let mut skips = (1..field.len()).filter(|_| self.shape.complete.is_none());
        skips.find_map(|skip| Some((self.by_name(&field[skip..], false)?, skip + 1)))
    }
}
