//! Finds the field that a key fills, by changing its value and seeing which rules change with it.

use std::collections::HashSet;

use serde_json::Value;

use super::stand_in::stand_ins;
use super::violation::{Step, Violation, fold, is_container, names};

/// Decodes and validates JSON. `None` if it does not decode.
pub(crate) type Judge<'j> = &'j dyn Fn(String) -> Option<Vec<Violation>>;

/// The budget of one param: this many probes, and bytes in proportion to its own.
const MOST_PROBES: usize = 256;
const BYTES_AT_START: usize = 256 * 1024;
const BYTES_PER_BYTE: usize = 4;

/// A list longer than this is no tuple, so it still decodes with fewer elements.
const LONGEST_TUPLE: usize = 32;
const PROBES_PER_KEY: usize = 24;

pub(super) struct Prober<'p> {
    sent: &'p Value,
    judge: Judge<'p>,
    probes_left: usize,
    bytes_left: usize,
}

/// A copy of the param in which the members of one object are changed.
pub(super) struct Bench {
    copy: Value,
    path: Vec<Step>,
    /// The Rust names that lead to the object.
    owner: Vec<String>,
    baseline: HashSet<Violation>,
}

/// What changing one member showed.
#[derive(Clone, Default)]
pub(super) struct Finding {
    /// The Rust names of the field, from the object: more than one if it is flattened.
    pub(super) field: Option<Vec<String>>,
    pub(super) takes_text: bool,
    pub(super) takes_scalar: bool,
}

impl<'p> Prober<'p> {
    pub(super) fn new(sent: &'p Value, len: usize, judge: Judge<'p>) -> Self {
        let bytes_left = BYTES_AT_START + BYTES_PER_BYTE * len;
        Self { sent, judge, probes_left: MOST_PROBES, bytes_left }
    }

    pub(super) fn is_spent(&self) -> bool {
        self.probes_left == 0
    }

    /// Prepares to probe the object at `path`, which Rust knows as `owner`. Long lists are cut
    /// to `keep` elements, so that a probe costs little however much was sent.
    pub(super) fn bench(
        &mut self,
        mut path: Vec<Step>,
        owner: &[Step],
        keep: usize,
    ) -> Option<Bench> {
        if self.is_spent() {
            return None;
        }
        let copy = narrow(self.sent, &mut path, keep);
        let baseline = self.judge(&copy)?;
        Some(Bench { copy, path, owner: names(owner), baseline })
    }

    pub(super) fn probe(&mut self, bench: &mut Bench, member: &Step) -> Finding {
        let mut finding = Finding::default();
        let original = bench.object().and_then(|object| member.of(object)).cloned();
        let removal = original.as_ref().filter(|_| member.key().is_some()).map(|_| None);
        let stand_ins = stand_ins(original.as_ref().unwrap_or(&Value::Null));
        for stand_in in removal.into_iter().chain(stand_ins.map(Some)).take(PROBES_PER_KEY) {
            if self.is_spent() || finding.field.is_some() {
                break;
            }
            bench.put(member, stand_in.clone());
            let Some(violations) = self.judge(&bench.copy) else { continue };
            finding.takes_text |= stand_in.as_ref().is_some_and(Value::is_string);
            finding.takes_scalar |= stand_in.as_ref().is_some_and(|it| !is_container(it));
            let holds_more = original.iter().chain(&stand_in).any(is_container);
            finding.field = bench.changed_field(&violations, member, holds_more);
        }
        bench.put(member, original);
        finding
    }

    fn judge(&mut self, param: &Value) -> Option<HashSet<Violation>> {
        let json = param.to_string();
        self.probes_left = self.probes_left.checked_sub(1)?;
        let Some(bytes_left) = self.bytes_left.checked_sub(json.len()) else {
            self.probes_left = 0;
            return None;
        };
        self.bytes_left = bytes_left;
        Some((self.judge)(json)?.into_iter().collect())
    }
}

impl Bench {
    fn object(&mut self) -> Option<&mut Value> {
        self.path.iter().try_fold(&mut self.copy, |value, step| step.of_mut(value))
    }

    fn put(&mut self, member: &Step, value: Option<Value>) {
        match (self.object(), member, value) {
            (Some(Value::Object(object)), Step::Key(key), None) => drop(object.remove(key)),
            (Some(Value::Object(object)), Step::Key(key), Some(value)) => {
                object.insert(key.clone(), value);
            }
            (Some(Value::Array(list)), &Step::Index(index), Some(value)) if index < list.len() => {
                list[index] = value;
            }
            _ => {}
        }
    }

    /// The one field whose violations differ from the baseline's, if there is just one.
    fn changed_field(
        &self,
        now: &HashSet<Violation>,
        member: &Step,
        holds_more: bool,
    ) -> Option<Vec<String>> {
        let fields = self.baseline.symmetric_difference(now).filter_map(|violation| {
            let mut field = names(&violation.path).strip_prefix(&self.owner[..])?.to_vec();
            // A scalar with several names is flattened. Otherwise later names may be inside it.
            if holds_more {
                let is_namesake = |name: &String| Some(fold(name)) == member.key().map(fold);
                field.truncate(field.iter().position(is_namesake).unwrap_or(0) + 1);
            }
            Some(field).filter(|field| !field.is_empty())
        });
        let mut fields = Vec::from_iter(fields.collect::<HashSet<_>>());
        fields.pop().filter(|_| fields.is_empty())
    }
}

/// A copy of `value` in which a long list has only its element on `path`, or else its first `keep`.
fn narrow(value: &Value, path: &mut [Step], keep: usize) -> Value {
    let (step, rest) = match path.split_first_mut() {
        Some((step, rest)) => (Some(step), rest),
        None => (None, Default::default()),
    };
    let mut copy = |is_on_path, it| narrow(it, if is_on_path { rest } else { &mut [] }, keep);
    match (value, step) {
        (Value::Array(list), Some(Step::Index(index))) if list.len() > LONGEST_TUPLE => {
            list.get(std::mem::take(index)).map(|it| copy(true, it)).into_iter().collect()
        }
        (Value::Array(list), step) => {
            let kept = if list.len() > LONGEST_TUPLE { keep } else { list.len() };
            let elements = list.iter().take(kept).enumerate();
            elements.map(|(at, it)| copy(step.as_deref() == Some(&Step::Index(at)), it)).collect()
        }
        (Value::Object(object), step) => {
            let on_path = step.as_deref().and_then(Step::key);
            object.iter().map(|(key, it)| (key, copy(on_path == Some(key), it))).collect()
        }
        _ => value.clone(),
    }
}
