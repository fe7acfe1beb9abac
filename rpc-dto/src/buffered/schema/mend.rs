//! Mending by schema, with the search to fall back on.

use serde_json::Value;

use super::Located;
use crate::buffered::search;
use crate::buffered::trial::Court;
use crate::place::Place;
use crate::{Error, ErrorKind};

/// Whether a schema may reveal types with rules inside a value that was read without them.
pub(crate) fn has_hidden_rules(place: &Place<'_>) -> bool {
    !place.context.settings.rules.types.is_empty() && Located::at(place).is_some()
}

/// A version of `value` that can be read. If it `is_read` as it stands, only a schema changes it.
pub(crate) fn mend(court: &mut Court<'_>, value: &Value, is_read: bool) -> Result<Value, Error> {
    let place = court.place;
    let refusal = match Located::at(place).map_or(Ok(None), |schema| schema.fit(value, place)) {
        Ok(None) => None,
        Ok(Some(fitted)) => match try_fitted(court, value, fitted) {
            Err(error) if !is_read || !has_hidden_rules(place) => Some(error),
            last_word => return last_word,
        },
        Err(error) if error.kind() == ErrorKind::Unsupported => Some(error),
        Err(error) => return Err(error),
    };
    if is_read {
        return Ok(value.clone());
    }
    // A schema knows nothing of aliases, decorators or `deserialize_with`, so it can be wrong.
    search::run(court, value).map_err(|error| match refusal {
        Some(refusal) if error.kind() == ErrorKind::NeedsSchema => refusal,
        Some(refusal) if refusal.path().len() > error.path().len() => refusal,
        _ => error,
    })
}

fn try_fitted(court: &mut Court<'_>, value: &Value, mut fitted: Value) -> Result<Value, Error> {
    // With no rules to upset, members that are read by type may be rewritten too, which spares
    // a recursive type from being mended again at every level.
    if court.place.context.settings.rules.is_empty() && court.hear(&fitted)?.variant.is_ok() {
        return Ok(fitted);
    }
    court.hear(value)?;
    for (key, member) in fitted.as_object_mut().into_iter().flatten() {
        if let Some(original) = value.get(key).filter(|_| court.witness.saw(key)) {
            member.clone_from(original);
        }
    }
    court.hear(&fitted)?.variant.map(|_| fitted)
}
