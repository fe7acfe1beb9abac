//! Rewriting a value to fit a schema.
//!
//! This is no validator. It looks only at what serde would refuse, and so not at the bounds and
//! patterns that schemars copies from validation attributes.

use std::borrow::Cow;

use serde_json::Value;

use super::{Document, MOST_HOPS, child, list, scalar};
use crate::buffered::trial::weight;
use crate::place::Place;
use crate::rules::{Direction, Scope, Untyped};
use crate::step::Step;
use crate::{Error, ErrorKind, Target};

#[derive(Clone, Copy)]
pub(super) struct Fitter<'a> {
    document: &'a Document,
    place: &'a Place<'a>,
    /// Whether to check only, and rewrite nothing.
    is_exact: bool,
    /// Whether the value is the one at `place`, whose own type's rules have run.
    is_top: bool,
    scope: Scope<'a>,
    hops: usize,
}

impl<'a> Fitter<'a> {
    pub(super) fn new(document: &'a Document, place: &'a Place<'a>) -> Self {
        Self { document, place, is_exact: false, is_top: true, scope: Scope::default(), hops: 0 }
    }

    pub(super) fn fit(self, schema: &Value, value: &mut Value) -> Result<(), Error> {
        self.place.context.budget.spend(1)?;
        if *schema == false || self.hops > MOST_HOPS {
            return Err(Error::unsupported("no value is expected here"));
        }
        let next = Self { hops: self.hops + 1, ..self };
        if let Some((name, referent)) = self.document.referent(schema) {
            next.enter_type(name, value)?.fit(referent, value)?;
        }
        scalar::fit(schema, value, self.is_exact, self.place.context)?;
        self.fit_children(schema, value)?;
        list(schema, "allOf").iter().try_for_each(|part| next.fit(part, value))?;
        next.choose(list(schema, "anyOf"), value)?;
        next.choose(list(schema, "oneOf"), value)
    }

    /// Runs the rules of the type that a definition is named after.
    fn enter_type(self, name: &str, value: &mut Value) -> Result<Self, Error> {
        let Some(rules) = self.place.context.settings.rules.types.named(name) else {
            return Ok(self);
        };
        if self.is_top && self.place.scope.is_of(rules) {
            return Ok(self);
        }
        self.apply_rules(Step::Inner, rules.target, value)
    }

    fn apply_rules(self, step: Step<'_>, target: Target, value: &mut Value) -> Result<Self, Error> {
        let rules = &self.place.context.settings.rules;
        if self.is_exact || rules.types.is_empty() {
            return Ok(self);
        }
        let selection =
            rules.select(Direction::In, self.scope, step, target).without_general_rules();
        let mut converted = Cow::Owned(value.take());
        selection.apply(&mut converted)?;
        *value = converted.into_owned();
        Ok(Self { scope: selection.scope, ..self })
    }

    fn fit_children(self, schema: &Value, value: &mut Value) -> Result<(), Error> {
        let fit = |step, value: &mut Value| {
            let Some(schema) = child(schema, step) else { return Ok(()) };
            let inside = Self { is_top: false, hops: 0, ..self };
            (inside.apply_rules(step, Target::of::<Untyped>(), value))
                .and_then(|inside| inside.fit(schema, value))
                .map_err(|error| error.under(step))
        };
        match value {
            Value::Object(members) => {
                let mut required = list(schema, "required").iter().filter_map(Value::as_str);
                if let Some(key) = required.find(|key| !members.contains_key(*key)) {
                    return Err(Error::unsupported(format_args!("missing field `{key}`")));
                }
                members.iter_mut().try_for_each(|(key, member)| fit(Step::Key(key), member))
            }
            Value::Array(elements) => {
                let (found, wanted) = (elements.len(), list(schema, "prefixItems").len());
                if wanted > 0 && found != wanted {
                    return Err(Error::unsupported(format_args!(
                        "invalid length {found}, expected {wanted}"
                    )));
                }
                elements
                    .iter_mut()
                    .enumerate()
                    .try_for_each(|(index, it)| fit(Step::Index(index), it))
            }
            _ => Ok(()),
        }
    }

    /// Fits `value` to one member of a union: an exact match, or else the first that coerces.
    fn choose(self, members: &[Value], value: &mut Value) -> Result<(), Error> {
        if members.is_empty() {
            return Ok(());
        }
        let candidates: Vec<_> = members.iter().filter(|member| may_take(member, value)).collect();
        if let [only] = candidates[..] {
            return self.fit(only, value);
        }
        for member in &candidates {
            if fits(Self { is_exact: true, ..self }.fit(member, value))? {
                let has_rules = !self.place.context.settings.rules.types.is_empty();
                return if has_rules && !self.is_exact { self.fit(member, value) } else { Ok(()) };
            }
        }
        let mut failure = None;
        for member in candidates.iter().filter(|_| !self.is_exact) {
            self.place.context.budget.spend(weight(value))?;
            let mut copy = value.clone();
            match self.fit(member, &mut copy) {
                // A rule that fails in one member says nothing about the next.
                Err(error) if error.kind() == ErrorKind::Failed => {
                    failure = failure.or(Some(error))
                }
                fitted => {
                    if fits(fitted)? {
                        *value = copy;
                        return Ok(());
                    }
                }
            }
        }
        Err(failure.unwrap_or_else(|| scalar::mismatch(value, "one of the members of an enum")))
    }
}

fn fits(fitted: Result<(), Error>) -> Result<bool, Error> {
    match fitted {
        Err(error) if error.kind() != ErrorKind::Unsupported => Err(error),
        fitted => Ok(fitted.is_ok()),
    }
}

/// Rules out the null of an `Option` and the variants with another tag. If one member is left,
/// its error is the one to report.
fn may_take(member: &Value, value: &Value) -> bool {
    let has_other_tag = |(key, property): (&String, &Value)| {
        let tags = property["const"].as_str().zip(value[key].as_str());
        tags.is_some_and(|(wanted, given)| wanted != given)
    };
    (member["type"] != "null" || value.is_null())
        && !member["properties"].as_object().into_iter().flatten().any(has_other_tag)
}
