//! Where a value is, and the state of the conversion around it.

mod rereading;

use std::any::TypeId;
use std::borrow::Cow;
use std::cell::Cell;

use serde::de::IgnoredAny;
use serde_json::Value;

pub(crate) use self::rereading::{Budget, Witness};
use crate::coerce::{Kind, form};
use crate::complaint::Mark;
use crate::depth::check_depth;
use crate::rules::{Direction, Scope};
use crate::settings::Settings;
use crate::step::Step;
use crate::{Error, Target};

/// What kind of input is being read.
#[derive(Clone, Copy, Default)]
pub(crate) struct Origin {
    /// A form cannot tell one value from a list of one, nor a list from a map with keys from 0.
    pub(crate) is_form: bool,
    /// The schema of the data as a whole.
    #[cfg(feature = "schemars")]
    pub(crate) schema: Option<crate::schemas::Describe>,
}

/// What all the values of one conversion share.
#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub(crate) settings: &'a Settings,
    pub(crate) origin: Origin,
    pub(crate) budget: &'a Budget,
    /// Present while a buffered value is on trial.
    pub(crate) witness: Option<&'a Witness>,
}

impl Context<'_> {
    /// `value` as `kind`, for a reader that does not coerce. `None` if it cannot be, or is already.
    pub(crate) fn rewrite(&self, value: &Value, kind: Kind) -> Option<Value> {
        let of_form = || form::rewrite(value, kind).filter(|_| self.origin.is_form);
        let rounded = || self.settings.long_number(value).filter(|_| kind.is_float());
        kind.rewrite(value).or_else(of_form).or_else(|| rounded().map(Value::from))
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Place<'a> {
    pub(crate) context: &'a Context<'a>,
    #[cfg(feature = "schemars")]
    pub(crate) parent: Option<&'a Place<'a>>,
    /// There are no rules to run and no witness to tell.
    pub(crate) is_plain: bool,
    pub(crate) step: Step<'a>,
    pub(crate) target: Target,
    /// How many lists and objects are around the value.
    pub(crate) depth: usize,
    /// How many `Option`s and newtypes were opened since the last list or object.
    pub(crate) wrappers: u8,
    pub(crate) scope: Scope<'a>,
    /// Set when serde asks for a value of no given type, which is how it fills its buffers.
    /// It belongs to the nearest value that can be read a second time.
    pub(crate) buffered: &'a Cell<Option<Mark>>,
}

impl<'a> Place<'a> {
    #[inline]
    pub(crate) fn root(
        context: &'a Context<'a>,
        target: Target,
        buffered: &'a Cell<Option<Mark>>,
    ) -> Self {
        Self {
            context,
            #[cfg(feature = "schemars")]
            parent: None,
            is_plain: context.settings.rules.is_empty(),
            step: Step::Root,
            target,
            depth: 0,
            wrappers: 0,
            scope: Scope::default(),
            buffered,
        }
    }

    /// The place of an element or a member. Its scope is this one's until [`Self::apply_rules`].
    #[inline(always)]
    pub(crate) fn child(&'a self, step: Step<'a>, target: Target) -> Self {
        Self {
            #[cfg(feature = "schemars")]
            parent: Some(self),
            step,
            target,
            depth: self.depth + 1,
            wrappers: 0,
            ..*self
        }
    }

    /// This same place, for the type inside the one that was asked for.
    pub(crate) fn inner(&'a self, target: Target, wrappers: u8) -> Self {
        Self { depth: self.depth, wrappers, ..self.child(Step::Inner, target) }
    }

    /// This same place, in the context of a trial.
    pub(crate) fn within(&self, context: &'a Context<'a>) -> Self {
        Self { context, is_plain: false, ..*self }
    }

    /// Whether a value was refused since serde began to buffer here, even if that was passed over.
    #[inline]
    pub(crate) fn has_complaints(&self) -> bool {
        self.buffered.get().is_some_and(Mark::is_passed)
    }

    /// Checks that a list or an object may be opened here.
    #[inline]
    pub(crate) fn descend(&self) -> Result<(), Error> {
        let limit = self.context.settings.max_depth;
        if self.depth < limit { Ok(()) } else { Err(Error::too_deep(limit)) }
    }

    /// Runs the rules for this place, and gives what they made of `value` if they changed it.
    pub(crate) fn apply_rules(&mut self, value: &Value) -> Result<Option<Value>, Error> {
        if self.target.id() == TypeId::of::<IgnoredAny>() {
            return Ok(None);
        }
        let Settings { rules, max_depth, .. } = self.context.settings;
        if matches!(self.step, Step::Root) {
            check_depth(value, 0, *max_depth)?;
        }
        let selection = rules.select(Direction::In, self.scope, self.step, self.target);
        self.scope = selection.scope;
        if selection.is_empty() {
            return Ok(None);
        }
        let mut value = Cow::Borrowed(value);
        selection.apply(&mut value)?;
        Ok(match value {
            Cow::Borrowed(_) => None,
            Cow::Owned(converted) => Some(converted),
        })
    }

    /// Whether `target` has rules that have not run on this value.
    pub(crate) fn has_rules_left_for(&self, target: Target) -> bool {
        let rules = self.context.settings.rules.types.exact(target);
        rules.is_some_and(|rules| !self.scope.is_of(rules))
    }
}
