//! Runs the `garde` rules of `#[param(validate)]` params.

mod naming;
pub mod rules;

use std::panic::{AssertUnwindSafe, catch_unwind};

use serde::Deserialize;

use self::naming::{Judge, Trace, Violation};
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
    name(&violations, source, naming::trace::<T>, &judge)
}

#[cold]
fn name(
    violations: &[Violation],
    source: Source<'_>,
    trace: Trace,
    judge: Judge<'_>,
) -> Vec<Problem> {
    #[cfg(feature = "dto")]
    let keys_may_differ = source.call.bindings.converter.is_some();
    #[cfg(not(feature = "dto"))]
    let keys_may_differ = false;
    let paths = naming::paths(violations, source.exact(), trace, judge, keys_may_differ);
    let problem = |(path, it): (_, &Violation)| Problem::new(path, it.message.clone());
    paths.into_iter().zip(violations).map(problem).collect()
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
