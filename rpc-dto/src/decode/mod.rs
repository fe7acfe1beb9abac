//! Data in: a `Deserializer` over `&Value` that coerces, and that runs rules by target type.

mod access;
mod decoder;
mod key;
mod lent;
mod scalar;
mod variant;

use std::cell::Cell;

use serde::Deserialize;
use serde_json::Value;

use self::decoder::Decoder;
use self::lent::{Data, Lent};
use crate::complaint::Mark;
use crate::place::{Budget, Context, Origin, Place};
use crate::settings::Settings;
use crate::{Error, Target, buffered};

#[inline]
pub(crate) fn root<'de, T: Deserialize<'de>>(
    value: &'de Value,
    settings: &Settings,
    origin: Origin,
) -> Result<T, Error> {
    let (budget, buffered) = (Budget::default(), Cell::new(None));
    let context = Context { settings, origin, budget: &budget, witness: None };
    typed(Lent::Lasting(value), Place::root(&context, Target::of::<T>(), &buffered))
}

/// Reads a value whose type is known, and which can therefore be read again if it needs mending.
///
/// Each branch has a place of its own, so that for a scalar the optimizer builds none at all.
#[inline(always)]
fn typed<'de, T: Deserialize<'de>>(data: Data<'_, 'de>, place: Place<'_>) -> Result<T, Error> {
    if !place.is_plain {
        return typed_with_rules(data, Place { buffered: &Cell::new(None), ..place });
    }
    let buffered = Cell::new(None);
    match T::deserialize(Decoder::new(data, &Place { buffered: &buffered, ..place })) {
        Ok(value) if !buffered.get().is_some_and(Mark::is_passed) => Ok(value),
        first => conclude(data.get(), &Place { buffered: &buffered.clone(), ..place }, first),
    }
}

#[cold]
#[inline(never)]
fn typed_with_rules<'de, T: Deserialize<'de>>(
    data: Data<'_, 'de>,
    mut place: Place<'_>,
) -> Result<T, Error> {
    let _excused = place.context.witness.map(|witness| witness.excuse(&place));
    let converted =
        place.apply_rules(data.get()).map_err(|error| error.settle().under(place.step))?;
    let data = converted.as_ref().map_or(data, Lent::Passing);
    match T::deserialize(Decoder::new(data, &place)) {
        Ok(value) if place.buffered.get().is_none() => Ok(value),
        first => conclude(data.get(), &place, first),
    }
}

#[cold]
#[inline(never)]
fn conclude<'de, T: Deserialize<'de>>(
    value: &Value,
    place: &Place<'_>,
    first: Result<T, Error>,
) -> Result<T, Error> {
    let mut last = first;
    if let Some(mark) = place.buffered.get() {
        last = buffered::review(value, place, last, |value, place| {
            T::deserialize(Decoder::new(Lent::Passing(value), place))
        });
        if last.is_ok() {
            mark.rewind();
        }
    }
    last.map_err(|error| error.settle().under(place.step))
}

/// Reads a value through a seed or a visitor, which is used up by its one attempt.
#[inline]
fn once<'de, T>(
    data: Data<'_, 'de>,
    mut place: Place<'_>,
    read: impl FnOnce(Decoder<'_, 'de>) -> Result<T, Error>,
) -> Result<T, Error> {
    let step = place.step;
    let mut converted = None;
    if !place.is_plain {
        converted = place.apply_rules(data.get()).map_err(|error| error.settle().under(step))?;
    }
    let data = converted.as_ref().map_or(data, Lent::Passing);
    read(Decoder::new(data, &place)).map_err(|error| error.under(step))
}
