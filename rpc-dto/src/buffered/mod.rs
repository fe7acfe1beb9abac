//! Reaching into untagged, flattened and internally tagged types.
//!
//! serde copies the data of such a type into a buffer and reads the type from there, where
//! nothing coerces. So when one fails or drops a value, its data is rewritten and read again.
//! What to rewrite is told by its schema if there is one, and is otherwise found by [`search`].

#[cfg(feature = "schemars")]
mod schema;
mod search;
mod trial;

use std::cell::Cell;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use serde_json::Value;

#[cfg(feature = "schemars")]
use self::schema::{has_hidden_rules, mend};
use self::trial::Court;
use crate::place::Place;
use crate::{Error, ErrorKind};

/// Gives the last word on a value that serde buffered, whose `first` reading is in.
pub(crate) fn review<T>(
    value: &Value,
    place: &Place<'_>,
    first: Result<T, Error>,
    read: impl Fn(&Value, &Place<'_>) -> Result<T, Error>,
) -> Result<T, Error> {
    let may_have_dropped = place.has_complaints() && (value.is_object() || value.is_array());
    let must_mend = match &first {
        Ok(_) => has_hidden_rules(place),
        Err(error) if error.is_settled() || error.kind() != ErrorKind::Unsupported => return first,
        Err(_) => true,
    };
    if !must_mend && !may_have_dropped {
        return first;
    }
    let latest = Cell::new(None);
    let mut read = |value: &Value, place: &Place<'_>| {
        let read = read(value, place)?;
        let variant = std::mem::discriminant(&read);
        latest.set(Some(read));
        Ok(BuildHasherDefault::<DefaultHasher>::new().hash_one(variant))
    };
    let mut court = Court::open(value, place, &mut read)?;
    if !must_mend && !search::drops_a_value(&mut court, value) {
        return first;
    }
    // What was read while probing is no answer.
    latest.set(None);
    let mended = mend(&mut court, value, first.is_ok())?;
    let answer = latest.take();
    let is_rescued = !(must_mend && court.is_quiet) && search::rescue(&mut court, &mended)?;
    if is_rescued { latest.take() } else { answer }.map_or(first, Ok)
}

#[cfg(not(feature = "schemars"))]
fn has_hidden_rules(_: &Place<'_>) -> bool {
    false
}

#[cfg(not(feature = "schemars"))]
fn mend(court: &mut Court<'_>, value: &Value, is_read: bool) -> Result<Value, Error> {
    if is_read { Ok(value.clone()) } else { search::run(court, value) }
}
