//! Compares one level of our schema with one level of theirs.

use serde_json::Value;

use super::alike::Alike;
use super::alternatives::{Alternatives, may_admit};
use super::gap::{Gap, View};
use crate::schema::{AllOf, Kind, Measure, Point, Rule, SchemaId, Shape};

/// What it takes for some of our values to fit one shape of theirs. Each entry starts with the
/// step that leads to it, such as `.name`, which is empty for the value itself.
#[derive(Default)]
pub(super) struct Fit {
    pub(super) gaps: Vec<(String, Gap)>,
    /// Pairs that must fit as well, ours first.
    pub(super) pairs: Vec<(String, AllOf, AllOf)>,
}

impl Fit {
    fn of(gap: Gap) -> Self {
        Self { gaps: vec![(String::new(), gap)], pairs: Vec::new() }
    }

    fn gap(&mut self, gap: Gap) {
        self.gaps.push((String::new(), gap));
    }

    fn pair(&mut self, step: String, ours: &[SchemaId], theirs: &[SchemaId]) {
        if !theirs.is_empty() {
            self.pairs.push((step, ours.into(), theirs.into()));
        }
    }
}

pub(super) struct Fitter<'a> {
    pub(super) view: View,
    pub(super) ours: &'a Alternatives<'a>,
    pub(super) theirs: &'a Alternatives<'a>,
    alike: Alike<'a>,
}

impl<'a> Fitter<'a> {
    pub(super) fn new(
        view: View,
        ours: &'a Alternatives<'a>,
        theirs: &'a Alternatives<'a>,
    ) -> Self {
        Self { view, ours, theirs, alike: Alike::new(ours.schemas, theirs.schemas) }
    }

    /// Splits our values into cases, and gives for each the ways in which it might fit.
    pub(super) fn cases(&mut self, ours: &[SchemaId], theirs: &[SchemaId]) -> Vec<Vec<Fit>> {
        let (ours, theirs) = (self.ours.of(ours), self.theirs.of(theirs));
        let (mut cases, mut lacking) = (Vec::new(), Vec::new());
        for kind in Kind::ALL {
            let has_kind = |shape: &&Shape| shape.kinds.contains(&kind);
            let ours: Vec<_> = ours.iter().filter(has_kind).collect();
            let theirs: Vec<_> = theirs.iter().filter(has_kind).collect();
            if theirs.is_empty() {
                lacking.extend(ours.first().map(|shape| kind_in_words(kind, shape)));
                continue;
            }
            let is_union = ours.len() > 1 || theirs.len() > 1;
            for shape in ours {
                match listed_values(kind, shape, &theirs) {
                    Some(values) => {
                        cases.extend(values.iter().map(|it| self.value(it, shape, &theirs)))
                    }
                    None => cases.push(self.open_ended(kind, shape, &theirs, is_union)),
                }
            }
        }
        if !lacking.is_empty() {
            cases.push(vec![Fit::of(Gap::Values(lacking.join(" or ")))]);
        }
        cases
    }

    fn value(&mut self, value: &Value, ours: &Shape, theirs: &[&Shape]) -> Vec<Fit> {
        let (kind, mut fits) = (Kind::of(value), Vec::new());
        for theirs in theirs.iter().filter(|shape| may_admit(shape, value)) {
            let mut fit = Fit::default();
            self.rules(kind, ours, theirs, &mut fit);
            self.contents(kind, ours, theirs, &mut fit);
            // What holds for our whole shape holds for this value, but a gap need not.
            if !fit.gaps.is_empty() {
                fit = Fit::of(Gap::Doubtful(value.clone()));
            }
            fits.push(fit);
        }
        if fits.is_empty() { vec![Fit::of(Gap::Values(value.to_string()))] } else { fits }
    }

    fn open_ended(
        &mut self,
        kind: Kind,
        ours: &Shape,
        theirs: &[&Shape],
        is_union: bool,
    ) -> Vec<Fit> {
        let mut fits = Vec::new();
        for theirs in theirs.iter().filter(|shape| shape.values.is_none()) {
            if kind == Kind::Object
                && is_union
                && self.ours.are_other_variants(ours, self.theirs, theirs)
            {
                continue;
            }
            let fit = fits.push_mut(Fit::default());
            if kind == Kind::Number && theirs.is_whole && !ours.is_whole {
                fit.gap(Gap::Values("a fraction".to_owned()));
            }
            kind.measure().into_iter().for_each(|measure| bounds(measure, ours, theirs, fit));
            self.rules(kind, ours, theirs, fit);
            self.contents(kind, ours, theirs, fit);
        }
        if fits.is_empty() {
            let unlisted = || format!("{} that is not in the enum", kind_in_words(kind, ours));
            fits.push(Fit::of(Gap::Values(
                self.variant_in_words(kind, ours).unwrap_or_else(unlisted),
            )));
        }
        fits
    }

    fn variant_in_words(&self, kind: Kind, shape: &Shape) -> Option<String> {
        let first = shape.required.first().filter(|_| kind == Kind::Object)?;
        let tag = shape.required.iter().find_map(|name| self.ours.tag(shape, name));
        Some(format!("the variant {}", tag.unwrap_or(&first.as_str().into())))
    }

    fn rules(&mut self, kind: Kind, ours: &Shape, theirs: &Shape, fit: &mut Fit) {
        for rule in theirs.rules_on(kind) {
            if !ours.rules_on(kind).any(|own| self.alike.rules(own, rule) || is_multiple(own, rule))
            {
                let own = ours.rules_on(kind).find(|own| own.keyword == rule.keyword);
                fit.gap(Gap::Rule { ours: own.cloned(), theirs: rule.clone() });
            }
        }
    }

    fn contents(&self, kind: Kind, ours: &Shape, theirs: &Shape, fit: &mut Fit) {
        match kind {
            Kind::Array => items(ours, theirs, fit),
            Kind::Object => {
                self.fields(ours, theirs, fit);
                self.other_fields(ours, theirs, fit);
            }
            _ => {}
        }
    }

    fn fields(&self, ours: &Shape, theirs: &Shape, fit: &mut Fit) {
        let (our_schemas, their_schemas) = (self.ours.schemas, self.theirs.schemas);
        for name in theirs.required.iter().filter(|name| !ours.requires(name)) {
            fit.gaps
                .push((step(name), Gap::Missing { is_declared: ours.fields.contains_key(name) }));
        }
        for (name, field) in ours.fields.iter().filter(|(_, field)| !our_schemas.is_never(field)) {
            let counterpart = theirs.field(name);
            let is_refused = their_schemas.is_never(counterpart);
            if theirs.fields.contains_key(name) {
                fit.gaps.extend(self.default(field, counterpart).map(|gap| (step(name), gap)));
            } else if !theirs.patterns.is_empty() {
                fit.gaps.push((step(name), Gap::Patterns));
            } else if is_refused || their_schemas.is_any(counterpart) {
                let is_required = ours.requires(name);
                fit.gaps.push((step(name), Gap::Extra { is_required, is_refused }));
                continue;
            }
            fit.pair(step(name), field, counterpart);
        }
    }

    /// A struct is taken to have only the fields that it declares. A map can have any.
    fn other_fields(&self, ours: &Shape, theirs: &Shape, fit: &mut Fit) {
        let (our_schemas, their_schemas) = (self.ours.schemas, self.theirs.schemas);
        if !ours.patterns.keys().eq(theirs.patterns.keys()) {
            fit.gap(Gap::Patterns);
        }
        for (pattern, values) in &ours.patterns {
            fit.pair(".*".into(), values, theirs.patterns.get(pattern).map_or(&[], |it| it));
        }
        let others = &ours.other_fields;
        if our_schemas.is_never(others) {
            return;
        }
        let is_typed = !our_schemas.is_any(others);
        if their_schemas.is_never(&theirs.other_fields) {
            fit.gap(if is_typed { Gap::Values("a map".to_owned()) } else { Gap::Closed });
        } else if !others.is_empty() || ours.fields.is_empty() {
            fit.pair(".*".into(), others, &theirs.other_fields);
        }
        let is_map = is_typed || !others.is_empty() && ours.fields.is_empty();
        for (name, field) in &theirs.fields {
            if !ours.fields.contains_key(name) && (is_map || ours.requires(name)) {
                fit.pair(step(name), others, field);
            }
        }
    }

    pub(super) fn default(&self, ours: &[SchemaId], theirs: &[SchemaId]) -> Option<Gap> {
        let (ours, theirs) = (self.ours.schemas.default(ours), self.theirs.schemas.default(theirs));
        let is_change =
            self.view.is_param && ours.filter(|it| !it.is_null()).is_some() && ours != theirs;
        is_change.then(|| Gap::Default { ours: ours.cloned(), theirs: theirs.cloned() })
    }
}

/// How a path goes on to a field.
pub(super) fn step(name: &str) -> String {
    let is_plain = !name.is_empty() && name.chars().all(|it| it.is_alphanumeric() || it == '_');
    if is_plain { format!(".{name}") } else { format!("[{}]", Value::from(name)) }
}

/// All of a shape's values of one kind, if they are few.
fn listed_values(kind: Kind, shape: &Shape, theirs: &[&Shape]) -> Option<Vec<Value>> {
    match (&shape.values, kind) {
        (Some(values), _) => {
            Some(values.iter().filter(|it| Kind::of(it) == kind).cloned().collect())
        }
        (None, Kind::Null) => Some(vec![Value::Null]),
        (None, Kind::Boolean) => Some(vec![true.into(), false.into()]),
        // A short range may be an enum in other words.
        (None, Kind::Number) if shape.is_whole && theirs.iter().all(|it| it.values.is_some()) => {
            Some(shape.range(Measure::Value).few_integers(16)?.map(Value::from).collect())
        }
        (None, _) => None,
    }
}

fn kind_in_words(kind: Kind, shape: &Shape) -> &'static str {
    match kind {
        Kind::String => "a string",
        Kind::Number if shape.is_whole => "an integer",
        Kind::Number => "a number",
        Kind::Boolean => "a boolean",
        Kind::Array => "an array",
        Kind::Object => "an object",
        Kind::Null => "null",
    }
}

fn bounds(measure: Measure, ours: &Shape, theirs: &Shape, fit: &mut Fit) {
    let ([low, high], ours, theirs) =
        (measure.keywords(), ours.range(measure), theirs.range(measure));
    if ours.low < theirs.low {
        fit.gap(Gap::Bound { keyword: low, ours: ours.low, theirs: theirs.low });
    }
    if ours.high > theirs.high {
        fit.gap(Gap::Bound { keyword: high, ours: ours.high, theirs: theirs.high });
    }
}

fn items(ours: &Shape, theirs: &Shape, fit: &mut Fit) {
    let listed = ours.tuple.len().max(theirs.tuple.len());
    for index in
        (0..=listed).take_while(|&index| Point::count(index) < ours.range(Measure::Items).high)
    {
        let step = if index < listed { format!("[{index}]") } else { "[]".to_owned() };
        fit.pair(step, ours.item(index), theirs.item(index));
    }
}

fn is_multiple(ours: &Rule, theirs: &Rule) -> bool {
    let divisor = |rule: &Rule| rule.value.as_u64().filter(|_| rule.keyword == "multipleOf");
    divisor(ours).zip(divisor(theirs)).is_some_and(|(ours, theirs)| ours.is_multiple_of(theirs))
}
