//! Finding the part that describes a buffered value.

mod fit;
mod mend;
mod scalar;

use std::sync::Arc;

use percent_encoding::percent_decode_str;
use serde_json::Value;

use self::fit::Fitter;
pub(super) use self::mend::{has_hidden_rules, mend};
use crate::Error;
use crate::place::Place;
use crate::schemas::Document;
use crate::step::Step;

/// How many `$ref`s and unions may lead to one value. A type can refer to itself without end.
const MOST_HOPS: usize = 16;

impl Document {
    /// The name and the schema of the definition that `schema` refers to.
    fn referent(&self, schema: &Value) -> Option<(&str, &Value)> {
        let name = schema.get("$ref")?.as_str()?.strip_prefix("#/$defs/")?;
        let name =
            percent_decode_str(name).decode_utf8_lossy().replace("~1", "/").replace("~0", "~");
        self.definitions.get_key_value(&name).map(|(name, schema)| (name.as_str(), schema))
    }

    /// Adds every schema that `schema` gives to the value one `step` down.
    fn descend<'d>(
        &'d self,
        schema: &'d Value,
        step: Step<'_>,
        hops: usize,
        found: &mut Vec<&'d Value>,
    ) {
        found.extend(
            child(schema, step).filter(|child| child.is_object() && !found.contains(child)),
        );
        let members =
            ["allOf", "anyOf", "oneOf"].into_iter().flat_map(|keyword| list(schema, keyword));
        for next in members.chain(self.referent(schema).map(|(_, next)| next)) {
            if hops < MOST_HOPS {
                self.descend(next, step, hops + 1, found);
            }
        }
    }
}

fn list<'d>(schema: &'d Value, keyword: &str) -> &'d [Value] {
    schema.get(keyword).and_then(Value::as_array).map_or(&[], Vec::as_slice)
}

/// The schema that `schema` itself gives to the value one `step` down.
fn child<'d>(schema: &'d Value, step: Step<'_>) -> Option<&'d Value> {
    match step {
        Step::Index(index) => list(schema, "prefixItems").get(index).or(schema.get("items")),
        // schemars writes a pattern for the integer keys of a map, whose values are all alike.
        Step::Key(key) => (schema["properties"].get(key))
            .or_else(|| schema["patternProperties"].as_object()?.values().next())
            .or(schema.get("additionalProperties")),
        Step::Root | Step::Inner => None,
    }
}

/// A schema that holds a place, and the way down to it.
struct Located<'a> {
    document: Arc<Document>,
    /// From the place upwards.
    steps: Vec<Step<'a>>,
}

impl<'a> Located<'a> {
    /// Looks for the nearest type around `place` whose schema is known.
    fn at(mut place: &'a Place<'a>) -> Option<Self> {
        let schemas = &place.context.settings.schemas;
        let mut steps = Vec::new();
        let describe = loop {
            match (schemas.of(place.target), place.parent) {
                (Some(describe), _) => break describe,
                (None, None) => break place.context.origin.schema?,
                (None, Some(parent)) => {
                    steps.extend(Some(place.step).filter(|step| *step != Step::Inner));
                    place = parent;
                }
            }
        };
        Some(Self { document: schemas.document(describe), steps })
    }

    /// `None` if the schema does not reach the place, or gives it several meanings.
    fn schema(&self) -> Option<&Value> {
        let mut schemas = vec![&self.document.root];
        for step in self.steps.iter().rev() {
            for schema in std::mem::take(&mut schemas) {
                self.document.descend(schema, *step, 0, &mut schemas);
            }
        }
        schemas.pop().filter(|_| schemas.is_empty())
    }

    /// `value` as the schema would have it. `None` if that is how it is.
    fn fit(&self, value: &Value, place: &Place<'_>) -> Result<Option<Value>, Error> {
        let Some(schema) = self.schema() else { return Ok(None) };
        let mut fitted = value.clone();
        Fitter::new(&self.document, place).fit(schema, &mut fitted)?;
        Ok((fitted != *value).then_some(fitted))
    }
}
