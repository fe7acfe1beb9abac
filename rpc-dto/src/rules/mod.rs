//! A converter's rules, and which of them apply to a value.

mod by_type;
mod rule;
mod target;

use std::borrow::Cow;
use std::collections::HashMap;

use serde_json::Value;

pub(crate) use self::by_type::ByType;
use self::by_type::Wrapper;
pub(crate) use self::rule::Direction;
pub use self::rule::{Outcome, Rule};
pub use self::target::Target;
pub(crate) use self::target::{Family, Untyped};
use crate::Error;
use crate::step::Step;

#[derive(Clone, Debug, Default)]
pub(crate) struct Rules {
    pub(crate) decorators: Option<Rule>,
    pub(crate) chain: Vec<Rule>,
    pub(crate) types: ByType<TypeRules>,
}

#[derive(Clone, Debug)]
pub(crate) struct TypeRules {
    pub(crate) target: Target,
    pub(crate) whole: Rule,
    pub(crate) fields: HashMap<String, FieldRules>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct FieldRules {
    pub(crate) whole: Rule,
    pub(crate) elements: Rule,
}

/// The rules that a value hands down to the values directly inside it.
#[derive(Clone, Copy, Default)]
pub(crate) struct Scope<'a> {
    owner: Option<&'a TypeRules>,
    elements: Option<&'a Rule>,
}

impl Scope<'_> {
    /// Whether the value is of the type that `rules` are for, so that they run on it already.
    pub(crate) fn is_of(self, rules: &TypeRules) -> bool {
        self.owner.is_some_and(|owner| std::ptr::eq(owner, rules))
    }
}

/// The rules for one value.
pub(crate) struct Selection<'a> {
    direction: Direction,
    target: Target,
    decorators: Option<&'a Rule>,
    of_place: [Option<&'a Rule>; 2],
    exact: Option<&'a TypeRules>,
    wrapped: Option<(Wrapper, &'a TypeRules)>,
    chain: &'a [Rule],
    pub(crate) scope: Scope<'a>,
}

impl Rules {
    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        self.decorators.is_none() && self.chain.is_empty() && self.types.is_empty()
    }

    pub(crate) fn of_type(&mut self, family: &Family) -> &mut TypeRules {
        self.types.entry(family, || TypeRules {
            target: family.target,
            whole: Rule::new(),
            fields: HashMap::new(),
        })
    }

    /// The rules for a value of type `target`, one `step` from a value with the scope `outer`.
    #[inline(always)]
    pub(crate) fn select<'a>(
        &'a self,
        direction: Direction,
        outer: Scope<'a>,
        step: Step<'_>,
        target: Target,
    ) -> Selection<'a> {
        let exact = self.types.exact(target);
        // A serializer is told of the type inside an `Option`, and applies its rules then.
        let wrapped = (self.types.wrapped(target))
            .filter(|(wrapper, _)| direction == Direction::In || *wrapper == Wrapper::Pointer);
        let owner = wrapped.map(|(_, rules)| rules).or(exact);
        let of_type = Selection {
            direction,
            target,
            decorators: None,
            of_place: [None; 2],
            exact,
            wrapped,
            chain: &[],
            scope: Scope { owner: owner.or(outer.owner), ..outer },
        };
        let field = match step {
            // The other rules meet this same data under its outer type.
            Step::Inner => return of_type,
            Step::Key(key) => outer.owner.and_then(|owner| owner.fields.get(key)),
            Step::Root | Step::Index(_) => None,
        };
        Selection {
            decorators: self.decorators.as_ref(),
            of_place: [outer.elements, field.map(|field| &field.whole)],
            chain: &self.chain,
            scope: Scope { owner, elements: field.map(|field| &field.elements) },
            ..of_type
        }
    }
}

impl Selection<'_> {
    /// Leaves out the decorators and the chain, which reach buffered values without a schema.
    #[cfg(feature = "schemars")]
    pub(crate) fn without_general_rules(self) -> Self {
        Self { decorators: None, chain: &[], ..self }
    }

    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        let no_type_rules = self.exact.is_none() && self.wrapped.is_none();
        no_type_rules
            && self.decorators.is_none()
            && self.chain.is_empty()
            && self.of_place.iter().all(Option::is_none)
    }

    /// Decorators run nearest to the data, so every other rule sees keys as serde names them.
    pub(crate) fn apply(&self, value: &mut Cow<'_, Value>) -> Result<(), Error> {
        let outer = [self.decorators, self.of_place[0], self.of_place[1]].into_iter().flatten();
        match self.direction {
            Direction::In => {
                self.run_all(outer, value)?;
                self.convert(value)
            }
            Direction::Out => {
                self.convert(value)?;
                self.run_all(outer.rev(), value)
            }
        }
    }

    fn convert(&self, value: &mut Cow<'_, Value>) -> Result<(), Error> {
        self.run_all(self.exact.map(|rules| &rules.whole), value)?;
        if let Some((wrapper, rules)) = self.wrapped
            && !(wrapper == Wrapper::Option && value.is_null())
        {
            self.run_all([&rules.whole], value)?;
        }
        for link in self.chain {
            if link.apply(self.direction, value, self.target)? {
                break;
            }
        }
        Ok(())
    }

    fn run_all<'r>(
        &self,
        rules: impl IntoIterator<Item = &'r Rule>,
        value: &mut Cow<'_, Value>,
    ) -> Result<(), Error> {
        rules
            .into_iter()
            .try_for_each(|rule| rule.apply(self.direction, value, self.target).map(drop))
    }
}
