//! The end of a search: the fewest patches that succeed, or the best account of a failure.

use super::{NO_MEMBER, Search, number_marker};
use crate::buffered::trial::Trial;
use crate::coerce::date::DateType;
use crate::complaint::Topic;
use crate::{Error, ErrorKind};

impl Search<'_, '_> {
    /// Takes back the patches that `success` can do without.
    ///
    /// The variant of the type on trial can be seen, but those of enums inside it cannot. If one
    /// of them needs a patch, and one changes its member when a patch is taken back, they may be
    /// the same enum, whose earlier member is right, or two, of which one matched exactly.
    pub(super) fn prune(&mut self, mut success: Trial) -> Result<(), Error> {
        let (mut inner_enum_is_loose, mut changed_member) = (false, None);
        for group in self.draft.patch_groups() {
            let patches: Vec<_> = group.iter().map(|&leaf| self.draft.set(leaf, None)).collect();
            if patches.iter().all(Option::is_none) {
                continue;
            }
            let trial = self.hear()?;
            if trial.variant.as_ref().ok() == success.variant.as_ref().ok() {
                if trial.complaints.len() != success.complaints.len() {
                    changed_member = group.first().copied();
                }
                success = trial;
                continue;
            }
            inner_enum_is_loose |= self.fails_an_inner_enum(&trial, &success);
            for (leaf, patch) in group.into_iter().zip(patches) {
                self.draft.set(leaf, patch);
            }
        }
        if let Some(leaf) = changed_member.filter(|_| inner_enum_is_loose) {
            let message = "more than one member of a nested untagged enum could take this value; \
                           send exact types, or give the type a JsonSchema";
            return Err(self.draft.leaves[leaf].locate(Error::new(ErrorKind::NeedsSchema, message)));
        }
        self.hear()?.variant.map(drop)
    }

    /// Whether an untagged enum inside the type on trial matches in `success` and not in `trial`.
    pub(super) fn fails_an_inner_enum(&self, trial: &Trial, success: &Trial) -> bool {
        let own_name = Some(self.court.place.target.bare_name());
        let is_own = |error: &Error| error.message().strip_prefix(NO_MEMBER) == own_name;
        let own = usize::from(trial.variant.as_ref().is_err_and(is_own));
        trial.custom_complaints() > success.custom_complaints() + own
    }

    /// The error that is left when all that can be coerced is, with its path if that can be found.
    pub(super) fn explain(&mut self) -> Result<Error, Error> {
        for (leaf, patch) in std::mem::take(&mut self.furthest) {
            self.draft.set(leaf, Some(patch));
        }
        let Trial { variant, mut complaints } = self.hear()?;
        let Err(error) = variant else {
            return Err(Error::unsupported("the same data was both read and refused"));
        };
        let last = complaints.pop().filter(|last| last.message == error.message());
        match last.map(|last| last.topic) {
            _ if !error.path().is_empty() => Ok(error),
            Some(Topic::Mismatch { found, expected }) => {
                let culprit = match self.suspects(|leaf| *leaf.current() == found)? {
                    one if one.len() == 1 => one.first().copied(),
                    several => self.culprit(several, &found, &expected)?,
                };
                Ok(culprit
                    .into_iter()
                    .fold(error, |error, leaf| self.draft.leaves[leaf].locate(error)))
            }
            Some(Topic::Custom) if error.message().starts_with(NO_MEMBER) => {
                const MOST_REASONS: usize = 4;
                let mut reasons: Vec<_> = complaints.into_iter().map(|it| it.message).collect();
                reasons.dedup();
                let reasons = reasons[reasons.len().saturating_sub(MOST_REASONS)..].join("; ");
                Ok(Error::unsupported(format_args!("{}: {reasons}", error.message())))
            }
            // Without a budget for the path, the error is still the right one.
            Some(Topic::Custom) => Ok(self.bad_date().ok().flatten().unwrap_or(error)),
            _ => Ok(error),
        }
    }

    /// The first text that stands where a date is expected and is none.
    fn bad_date(&mut self) -> Result<Option<Error>, Error> {
        for index in self.suspects(|leaf| leaf.current().is_string())? {
            let expectations = self.expectations_at(index, number_marker())?;
            let leaf = &self.draft.leaves[index];
            let date_type = expectations.last().and_then(|it| DateType::expecting(it));
            if let Some(date_type) = date_type.filter(|it| !it.accepts(leaf.current())) {
                return Ok(Some(leaf.locate(date_type.form.refusal(leaf.original))));
            }
        }
        Ok(None)
    }
}
