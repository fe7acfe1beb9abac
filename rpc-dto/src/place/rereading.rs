//! What the decoder keeps track of so that a buffered value can be read again.

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;

use super::Place;
use crate::complaint::{self, Suspended};
use crate::step::Step;
use crate::{Error, ErrorKind};

/// How many values one conversion may read again. It starts with a fixed sum and earns more in
/// proportion to its data, so its time stays linear whatever the data is.
pub(crate) struct Budget(Cell<usize>);

impl Budget {
    const AT_START: usize = 50_000;
    const PER_VALUE: usize = 64;

    pub(crate) fn earn(&self, values: usize) {
        self.0.update(|left| left.saturating_add(values.saturating_mul(Self::PER_VALUE)));
    }

    pub(crate) fn spend(&self, cost: usize) -> Result<(), Error> {
        let left = self.0.get().checked_sub(cost).ok_or_else(|| {
            let message = "too many loose values to find by trial in an untagged, flattened or \
                           internally tagged type; send exact types, or give the type a JsonSchema";
            Error::new(ErrorKind::NeedsSchema, message)
        })?;
        self.0.set(left);
        Ok(())
    }
}

impl Default for Budget {
    #[inline]
    fn default() -> Self {
        Self(Cell::new(Self::AT_START))
    }
}

/// Notes which members of the value on trial were read by type and not through the buffer, as
/// the other fields of a struct with a flattened one are. Those look after themselves.
pub(crate) struct Witness {
    depth: usize,
    typed_keys: RefCell<BTreeSet<String>>,
}

impl Witness {
    /// On trial this text is read as bytes that are not UTF-8, which no type takes, not even `Value`.
    pub(crate) const POISON: &str = "\0poison";

    pub(crate) fn of(place: &Place<'_>) -> Self {
        Self { depth: place.depth, typed_keys: RefCell::default() }
    }

    /// Takes the value at `place` out of the trial until the result is dropped.
    pub(crate) fn excuse(&self, place: &Place<'_>) -> Suspended {
        if let Step::Key(key) = place.step
            && place.depth == self.depth + 1
            && !self.saw(key)
        {
            self.typed_keys.borrow_mut().insert(key.to_owned());
        }
        complaint::suspend()
    }

    pub(crate) fn saw(&self, key: &str) -> bool {
        self.typed_keys.borrow().contains(key)
    }
}
