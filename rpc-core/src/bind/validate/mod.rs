//! Runs the `garde` rules of `#[param(validate)]` params.

use super::slot::Decode;
use super::{Fill, Problem, Source};
use crate::Error;
use crate::call::Call;

/// The rules that `value` breaks.
pub fn validate<'a, T>(value: &T, _source: Source<'a>, _decode: Decode<'a, T>) -> Vec<Problem>
where
    T: garde::Validate<Context: Default>,
{
    let Err(report) = value.validate() else { return Vec::new() };
    report.iter().map(|(path, error)| Problem::new(path.to_string(), error.to_string())).collect()
}

/// Reports every broken rule of every param in one error.
#[inline]
pub(super) fn all<'a>(call: &Call<'a>, slots: &[&mut dyn Fill<'a>]) -> Result<(), Error> {
    if !call.entry.descriptor.validates {
        return Ok(());
    }
    let problems: Vec<_> = (slots.iter().zip(call.entry.descriptor.params))
        .flat_map(|(slot, param)| slot.broken_rules().into_iter().map(|it| it.under(param.path())))
        .collect();
    if problems.is_empty() { Ok(()) } else { Err(Problem::report(&problems)) }
}
