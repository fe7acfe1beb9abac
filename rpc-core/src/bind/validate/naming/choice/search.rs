//! Finding the member for a field whose name says nothing, as after `#[serde(rename)]`.

use serde_json::Value;

use super::{Member, Object};
use crate::bind::validate::naming::probe::Finding;
use crate::bind::validate::naming::violation::{Step, fold, is_container, spell};
use crate::bind::validate::naming::{Cursor, Namer};

/// How garde's messages start for the rules that only text can break.
const TEXT_RULES: [&str; 5] =
    ["does not ", "not a valid", "not ascii", "not alphanumeric", "value does not"];
const REQUIRED_RULE: &str = "not set";
const MAX_LENGTH_RULE: &str = "length is greater than ";

/// How much of a long list shows every rule on length that is broken in this object.
pub(super) fn telling_length(cursors: &[Cursor<'_>]) -> usize {
    let own = cursors.iter().filter(|cursor| cursor.rest().len() == 1);
    let limits =
        own.filter_map(|it| it.violation.message.strip_prefix(MAX_LENGTH_RULE)?.parse().ok());
    limits.fold(1, usize::max).saturating_add(1)
}

impl Object<'_> {
    /// The member, and how many of the names in `field` it stands for.
    pub(super) fn by_probe(
        &mut self,
        namer: &mut Namer<'_>,
        cursor: Cursor<'_>,
        field: &[String],
    ) -> Option<(Member, usize)> {
        let kind = match self.shape.complete {
            Some(fields) => format!("{fields:p}"),
            None => spell(namer.wire_path.iter().filter(|step| step.key().is_some())),
        };
        let question = (kind, field.to_vec());
        let answer = match namer.learned.get(&question) {
            Some(Some((wire, _))) if !self.could_be(wire) => self.search(namer, cursor, field),
            Some(known) => known.clone(),
            None => self.search(namer, cursor, field),
        };
        namer.learned.insert(question, answer.clone());
        let (wire, names) = answer?;
        let known = self.members.iter().take(self.shape.fields.len()).find(|it| it.wire == wire);
        Some((known.cloned().unwrap_or_else(|| Member::same(wire)), names))
    }

    fn could_be(&self, wire: &Step) -> bool {
        let mut known = self.members.iter().take(self.shape.fields.len());
        wire.of(self.value).is_some()
            || known.any(|member| member.wire == *wire)
            || self.shape.complete.is_none()
    }

    /// Probes the members until one turns out to be `field`, or only one is left that could be.
    fn search(
        &mut self,
        namer: &mut Namer<'_>,
        cursor: Cursor<'_>,
        field: &[String],
    ) -> Option<(Step, usize)> {
        if namer.prober.is_spent() {
            return None;
        }
        let is_closed = self.shape.complete.is_some() && !namer.keys_may_differ;
        let count = if is_closed { self.shape.fields.len() } else { self.members.len() };
        let sent = self.members[..count].iter().map(|member| member.wire.clone());
        let is_taken = |wire: &Step| {
            let name = wire.key().map(fold);
            name.is_some_and(|it| {
                self.violated.contains(&it) && !field.iter().any(|own| fold(own) == it)
            })
        };
        let mut candidates: Vec<_> = sent.filter(|wire| !is_taken(wire)).collect();
        if self.shape.complete.is_none() {
            let absent = spellings(field.last()?).map(Step::Key).into_iter();
            candidates.extend(absent.filter(|it| it.of(self.value).is_none()));
        }
        // A probe of one member pays for the others, so the heavy ones go while there is budget.
        candidates.sort_by_key(|wire| !wire.of(self.value).is_some_and(is_container));
        let mut left = Vec::new();
        for wire in candidates {
            let finding = self.finding(namer, cursor, &wire)?;
            match finding.field {
                Some(found) if field.starts_with(&found) => return Some((wire, found.len())),
                Some(_) => {}
                None => {
                    left.extend(self.could_break(&wire, &finding, cursor, field).then_some(wire))
                }
            }
        }
        left.pop()
            .filter(|_| left.is_empty() && self.shape.complete.is_some())
            .map(|wire| (wire, 1))
    }

    /// `None` once the budget is spent, when nothing can be ruled out any more.
    fn finding(
        &mut self,
        namer: &mut Namer<'_>,
        cursor: Cursor<'_>,
        wire: &Step,
    ) -> Option<Finding> {
        if let Some(known) = self.findings.get(wire) {
            return Some(known.clone());
        }
        let owner = &cursor.violation.path[..cursor.at];
        let bench = self.bench.get_or_insert_with(|| {
            namer.prober.bench(namer.wire_path.clone(), owner, self.telling_length)
        });
        let finding = namer.prober.probe(bench.as_mut()?, wire);
        self.findings.insert(wire.clone(), finding.clone());
        (finding.field.is_some() || !namer.prober.is_spent()).then_some(finding)
    }

    /// Whether a member that no probe moved is of a kind that can break the rule at `cursor`.
    fn could_break(
        &self,
        wire: &Step,
        finding: &Finding,
        cursor: Cursor<'_>,
        field: &[String],
    ) -> bool {
        let sent = wire.of(self.value).filter(|value| !value.is_null());
        let message = &cursor.violation.message;
        if field.len() > 1 {
            sent.map_or(!finding.takes_scalar, is_container)
        } else if message == REQUIRED_RULE {
            sent.is_none()
        } else if cursor.rest().len() == 1 && TEXT_RULES.iter().any(|it| message.starts_with(it)) {
            finding.takes_text || sent.is_some_and(Value::is_string)
        } else {
            true
        }
    }
}

/// The ways that `rename_all` can spell a field.
fn spellings(name: &str) -> [String; 6] {
    let name = name.strip_prefix("r#").unwrap_or(name);
    let capitalized = |word: &str| {
        let mut letters = word.chars();
        letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect::<String>()
    };
    let (first, others) = name.split_once('_').unwrap_or((name, ""));
    let others: String = others.split('_').map(capitalized).collect();
    let kebab = name.replace('_', "-");
    [
        format!("{first}{others}"),
        name.to_owned(),
        capitalized(first) + &others,
        name.to_uppercase(),
        kebab.to_uppercase(),
        kebab,
    ]
}
