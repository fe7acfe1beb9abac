//! Reading a buffered value again, at a bounded cost.

use serde_json::Value;

use crate::complaint::{self, Complaint, Topic};
use crate::depth::check_depth;
use crate::place::{Context, Place, Witness};
use crate::step::{Step, children};
use crate::{Error, ErrorKind};

/// Reads the type, and tells which variant came out if it is an enum.
type Read<'a> = &'a mut dyn FnMut(&Value, &Place<'_>) -> Result<u64, Error>;

/// Where the versions of one buffered value are tried.
pub(crate) struct Court<'a> {
    pub(super) place: &'a Place<'a>,
    pub(super) witness: Witness,
    /// The latest trial was read without a complaint.
    pub(super) is_quiet: bool,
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
            budget.earn(cost);
        }
        Ok(Self { place, witness: Witness::of(place), read, cost, is_quiet: false })
    }

    /// Fails only when the budget is spent.
    pub(super) fn hear(&mut self, value: &Value) -> Result<Trial, Error> {
        self.place.context.budget.spend(self.cost)?;
        let context = Context { witness: Some(&self.witness), ..*self.place.context };
        let place = self.place.within(&context);
        match complaint::listen(|| (self.read)(value, &place)) {
            (Err(error), _) if error.kind() == ErrorKind::NeedsSchema => Err(error),
            (variant, complaints) => {
                self.is_quiet = variant.is_ok() && complaints.is_empty();
                Ok(Trial { variant, complaints })
            }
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
