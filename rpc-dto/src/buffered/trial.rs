//! Reading a buffered value again, at a bounded cost.

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;

use serde_json::Value;

use super::complaint::{self, Complaint, Suspended, Topic};
use crate::decode::{Context, Place};
use crate::step::{Step, check_depth, children};
use crate::{Error, ErrorKind};

/// How many values one conversion may read again. It starts with a fixed sum and earns more in
/// proportion to its data, so its time stays linear whatever the data is.
pub(crate) struct Budget(Cell<usize>);

impl Budget {
    const AT_START: usize = 50_000;
    const PER_VALUE: usize = 64;

    pub(super) fn spend(&self, cost: usize) -> Result<(), Error> {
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

    pub(super) fn saw(&self, key: &str) -> bool {
        self.typed_keys.borrow().contains(key)
    }
}

/// Reads the type, and tells which variant came out if it is an enum.
type Read<'a> = &'a mut dyn FnMut(&Value, &Place<'_>) -> Result<u64, Error>;

/// Where the versions of one buffered value are tried.
pub(crate) struct Court<'a> {
    pub(super) place: &'a Place<'a>,
    pub(super) witness: Witness,
    read: Read<'a>,
    cost: usize,
}

pub(super) struct Trial {
    pub(super) variant: Result<u64, Error>,
    /// After a success, these are why the earlier members of untagged enums were passed over.
    pub(super) complaints: Vec<Complaint>,
}

impl<'a> Court<'a> {
    pub(super) fn open(value: &Value, place: &'a Place<'a>, read: Read<'a>) -> Result<Self, Error> {
        let Context { settings, budget, witness, .. } = place.context;
        check_depth(value, place.depth, settings.max_depth)?;
        let cost = weight(value);
        // A trial within a trial earns nothing, or nesting would multiply the budget.
        if witness.is_none() {
            budget.0.update(|left| left.saturating_add(cost.saturating_mul(Budget::PER_VALUE)));
        }
        let witness = Witness { depth: place.depth, typed_keys: RefCell::default() };
        Ok(Self { place, witness, read, cost })
    }

    /// Fails only when the budget is spent.
    pub(super) fn hear(&mut self, value: &Value) -> Result<Trial, Error> {
        self.place.context.budget.spend(self.cost)?;
        let context = Context { witness: Some(&self.witness), ..*self.place.context };
        let place = self.place.within(&context);
        match complaint::listen(|| (self.read)(value, &place)) {
            (Err(error), _) if error.kind() == ErrorKind::NeedsSchema => Err(error),
            (variant, complaints) => Ok(Trial { variant, complaints }),
        }
    }
}

impl Trial {
    /// At least as many as the untagged enums that matched no member.
    pub(super) fn custom_complaints(&self) -> usize {
        self.complaints.iter().filter(|complaint| complaint.topic == Topic::Custom).count()
    }
}

/// The cost of reading `value`, in values. Text is copied, so its length counts.
pub(super) fn weight(value: &Value) -> usize {
    const BYTES_PER_VALUE: usize = 256;
    let text = |text: &str| text.len() / BYTES_PER_VALUE;
    let inside = children(value).map(|(step, child)| match step {
        Step::Key(key) => text(key) + weight(child),
        _ => weight(child),
    });
    1 + value.as_str().map_or(0, text) + inside.sum::<usize>()
}
