//! Loose values that a successful reading dropped, as a flattened `Option` does with any error.
//!
//! An untagged enum also passes over complaints, and its exact match must stand. Poison tells the
//! two apart: in place of a dropped value it changes nothing, since nobody goes on to read it.

use serde_json::Value;

use super::{Patch, Search};
use crate::Error;
use crate::buffered::trial::{Court, Trial};

/// How many harmless complaints are looked into, so that clean data leaves the budget to loose data.
const MOST_HARMLESS: usize = 16;

pub(crate) fn drops_a_value(court: &mut Court<'_>, value: &Value) -> bool {
    let found = Search::open(court, value).and_then(|(mut it, trial)| it.dropped(&trial, false));
    matches!(found, Ok(Some(_)))
}

/// Coerces each value that the reading of `value` drops. If any was, the latest trial is the answer.
pub(crate) fn rescue(court: &mut Court<'_>, value: &Value) -> Result<bool, Error> {
    let mut rescued = None;
    let outcome = Search::open(court, value).and_then(|(mut search, mut trial)| {
        while let Some((leaf, patch)) = search.dropped(&trial, true)? {
            let previous = search.draft.set(leaf, Some(patch.clone()));
            let next = search.hear()?;
            if next.variant.as_ref().ok() == trial.variant.as_ref().ok() {
                (trial, rescued) = (next, Some(search.draft.value.clone()));
            } else {
                search.draft.set(leaf, previous);
                search.ruled_out.push((leaf, patch));
            }
        }
        Ok(())
    });
    // A spent budget is an error only once a value is known to have been dropped.
    let Some(rescued) = rescued else { return Ok(false) };
    outcome.and_then(|()| court.hear(&rescued)?.variant.map(|_| true))
}

impl Search<'_, '_> {
    /// The patch for a dropped value. It is `sure` if no inner enum's choice of member dropped it.
    fn dropped(&mut self, success: &Trial, sure: bool) -> Result<Option<Patch>, Error> {
        // Flattened fields are read last.
        let late = success.complaints.len().saturating_sub(MOST_HARMLESS / 2);
        for complaint in success.complaints[late..].iter().chain(&success.complaints[..late]) {
            while self.ruled_out.len() < MOST_HARMLESS
                && let Some(patch) = self.patch_for(complaint)?
            {
                if self.is_unread(patch.0, success, sure)? {
                    return Ok(Some(patch));
                }
                self.ruled_out.push(patch);
            }
        }
        Ok(None)
    }

    fn is_unread(&mut self, leaf: usize, success: &Trial, sure: bool) -> Result<bool, Error> {
        let path = self.draft.leaves[leaf].path();
        let trial = self.court.hear(&self.draft.poisoned(&path))?;
        let mut is_unread = trial.variant.as_ref().ok() == success.variant.as_ref().ok()
            && trial.complaints.len() == success.complaints.len();
        for depth in (0..path.len()).filter(|_| sure) {
            is_unread = is_unread && {
                let trial = self.court.hear(&self.draft.poisoned(&path[..depth]))?;
                !self.fails_an_inner_enum(&trial, success)
            };
        }
        Ok(is_unread)
    }
}
