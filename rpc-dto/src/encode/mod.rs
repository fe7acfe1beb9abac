//! Data out: a `Serializer` to `Value` that limits depth, and that runs rules by source type.

mod compound;
mod encoder;

use std::borrow::Cow;

use serde::Serialize;
use serde_json::Value;

use crate::coerce::date;
use crate::depth::MOST_WRAPPERS;
use crate::rules::{Direction, Scope};
use crate::settings::Settings;
use crate::step::Step;
use crate::{DateFormat, Error, Target};

pub(crate) fn root<T: Serialize + ?Sized>(value: &T, settings: &Settings) -> Result<Value, Error> {
    let target = Target::of::<T>();
    Encoder { settings, target, scope: Scope::default(), depth: 0, wrappers: 0 }
        .encode(Step::Root, value)
}

#[derive(Clone, Copy)]
struct Encoder<'a> {
    settings: &'a Settings,
    target: Target,
    scope: Scope<'a>,
    /// How many lists and objects are open.
    depth: usize,
    /// How many `Option`s and newtypes were opened since the last list or object.
    wrappers: u8,
}

impl Encoder<'_> {
    /// Writes a value that is one `step` from this encoder's own.
    fn encode<T: Serialize + ?Sized>(self, step: Step<'_>, value: &T) -> Result<Value, Error> {
        let target = Target::of::<T>();
        let written = if self.settings.rules.is_empty() && self.settings.dates == DateFormat::Text {
            value.serialize(self)
        } else {
            self.with_rules(step, target, &|encoder| value.serialize(encoder))
        };
        written.map_err(|error| error.under(step))
    }

    fn with_rules(
        self,
        step: Step<'_>,
        target: Target,
        write: &dyn Fn(Encoder<'_>) -> Result<Value, Error>,
    ) -> Result<Value, Error> {
        let selection = self.settings.rules.select(Direction::Out, self.scope, step, target);
        let mut value = write(Self { target, scope: selection.scope, ..self })?;
        if self.settings.dates == DateFormat::Timestamp {
            value = date::to_timestamp(&value, target).unwrap_or(value);
        }
        let mut value = Cow::Owned(value);
        selection.apply(&mut value)?;
        Ok(value.into_owned())
    }

    /// The struct called `name`, if it has rules and is written by way of another type, as the
    /// member of an untagged or internally tagged enum is. Its name is all that serde tells then.
    fn hidden_type(self, name: &str) -> Option<Target> {
        let rules = self.settings.rules.types.named(name)?;
        (!self.scope.is_of(rules) && self.target.bare_name() != name).then_some(rules.target)
    }

    /// Opens a list or an object.
    fn descend(self) -> Result<Self, Error> {
        if self.depth >= self.settings.max_depth {
            return Err(Error::too_deep(self.settings.max_depth));
        }
        Ok(Self { depth: self.depth + 1, wrappers: 0, ..self })
    }

    /// Writes what is inside an `Option` or a newtype. These can nest without end, in a cycle of
    /// `Rc`s, and never open a list or an object.
    fn unwrap<T: Serialize + ?Sized>(self, inner: &T) -> Result<Value, Error> {
        if self.wrappers >= MOST_WRAPPERS {
            return Err(Error::too_deep(MOST_WRAPPERS.into()));
        }
        Self { wrappers: self.wrappers + 1, ..self }.encode(Step::Inner, inner)
    }
}
