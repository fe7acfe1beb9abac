//! Runs the `garde` rules of `#[param(validate)]` params.
//!
//! garde names a field as Rust does, and the caller knows it as serde does. Nothing links the
//! two, so the rest of this module works out the caller's names, and only once a rule is broken.

mod choice;
mod naming;
mod probe;
mod shape;
mod stand_in;
mod violation;

use std::panic::{AssertUnwindSafe, catch_unwind};

use serde::Deserialize;

use self::naming::Namer;
use self::probe::Prober;
use self::violation::Violation;
use super::slot::Decode;
use super::{Fill, Invocation, Problem, Source};
use crate::Error;

/// The rules that `value` breaks.
pub fn validate<'a, T>(value: &T, source: Source<'a>, decode: Decode<'a, T>) -> Vec<Problem>
where
    T: garde::Validate<Context: Default> + Deserialize<'a>,
{
    let violations = Violation::all_of(value);
    if violations.is_empty() {
        return Vec::new();
    }
    let judge = |json: String| {
        let source = Source { json: source.call.scratch.keep_text(json), ..source };
        // The caller did not send this value, so a panic over it must not cost them their answer.
        let judge = || Some(Violation::all_of(&decode(source).ok()?.0));
        catch_unwind(AssertUnwindSafe(judge)).ok()?
    };
    name(&violations, source, shape::trace::<T>, &judge)
}

#[cold]
fn name(
    violations: &[Violation],
    source: Source<'_>,
    trace: shape::Trace,
    judge: probe::Judge<'_>,
) -> Vec<Problem> {
    let json = source.exact();
    let sent = serde_json::from_str(json).unwrap_or_default();
    #[cfg(feature = "dto")]
    let keys_may_differ = source.call.bindings.converter.is_some();
    #[cfg(not(feature = "dto"))]
    let keys_may_differ = false;
    Namer::new(trace, Prober::new(&sent, json.len(), judge), keys_may_differ)
        .name(&sent, violations)
}

/// Reports every broken rule of every param in one error.
#[inline]
pub(super) fn all<'a>(call: &Invocation<'a>, slots: &[&mut dyn Fill<'a>]) -> Result<(), Error> {
    if !call.bindings.validates {
        return Ok(());
    }
    let problems: Vec<_> = (slots.iter().zip(call.bindings.params))
        .flat_map(|(slot, param)| slot.broken_rules().into_iter().map(|it| it.under(param.path())))
        .collect();
    if problems.is_empty() { Ok(()) } else { Err(Problem::report(&problems)) }
}
