//! Reaching into untagged, flattened and internally tagged types.
//!
//! serde copies the data of such a type into a buffer and reads the type from there, where
//! nothing coerces. So when one fails, its data is rewritten and it is read again. What to
//! rewrite is told by its schema if there is one, and is otherwise found by [`search`].

pub(crate) mod complaint;
#[cfg(feature = "schemars")]
pub(crate) mod schema;
mod search;
mod trial;

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use serde::Deserialize;
use serde_json::Value;

#[cfg(feature = "schemars")]
use self::schema::{has_hidden_rules, mend};
use self::trial::Court;
pub(crate) use self::trial::{Budget, Witness};
use crate::decode::{Decoder, Lent, Place};
use crate::{Error, ErrorKind};

/// Gives the last word on a value that serde buffered, whose `first` reading is in.
pub(crate) fn review<'de, T: Deserialize<'de>>(
    value: &Value,
    place: &Place<'_>,
    first: Result<T, Error>,
) -> Result<T, Error> {
    let worth_it = match &first {
        Ok(_) => has_hidden_rules(place),
        Err(error) => !error.is_settled() && error.kind() == ErrorKind::Unsupported,
    };
    if !worth_it {
        return first;
    }
    let is_read = first.is_ok();
    let mut latest = None;
    let mut read = |value: &Value, place: &Place<'_>| {
        let read = T::deserialize(Decoder::new(Lent::Passing(value), place))?;
        let variant = std::mem::discriminant(latest.insert(read));
        Ok(BuildHasherDefault::<DefaultHasher>::new().hash_one(variant))
    };
    mend(&mut Court::open(value, place, &mut read)?, value, is_read)?;
    latest.map_or(first, Ok)
}

#[cfg(not(feature = "schemars"))]
fn has_hidden_rules(_: &Place<'_>) -> bool {
    false
}

#[cfg(not(feature = "schemars"))]
fn mend(court: &mut Court<'_>, value: &Value, _is_read: bool) -> Result<(), Error> {
    search::run(court, value)
}
