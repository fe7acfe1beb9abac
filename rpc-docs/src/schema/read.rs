//! Reads schemas of draft 04 to 2020-12, whose keywords do not contradict each other.

use std::collections::{BTreeMap, HashMap};

use serde_json::Value;

use super::{
    AllOf, Choice, Kind, Measure, Name, Point, Range, Rule, Schema, SchemaId, Schemas, Shape,
};
use crate::place::{Place, ReadError};

/// How far `$ref`, `allOf`, `anyOf` and `oneOf` may nest. Those who walk them use the stack.
const MAX_NESTING: usize = 128;

const PLAIN_RULES: [(&str, Kind); 8] = [
    ("pattern", Kind::String),
    ("format", Kind::String),
    ("x-format", Kind::String),
    ("multipleOf", Kind::Number),
    ("uniqueItems", Kind::Array),
    ("minContains", Kind::Array),
    ("maxContains", Kind::Array),
    ("dependentRequired", Kind::Object),
];

/// The keywords of one row have a meaning only together.
const SCHEMA_RULES: [(&[&str], Option<Kind>); 6] = [
    (&["not"], None),
    (&["if", "then", "else"], None),
    (&["contains"], Some(Kind::Array)),
    (&["unevaluatedItems"], Some(Kind::Array)),
    (&["propertyNames"], Some(Kind::Object)),
    (&["unevaluatedProperties"], Some(Kind::Object)),
];

/// Gives out ids at once and reads later, so that a long chain of types takes no stack.
#[derive(Default)]
pub(crate) struct Reader<'a> {
    places: Vec<Place<'a>>,
    ids: HashMap<String, SchemaId>,
    names: HashMap<SchemaId, Name>,
}

impl<'a> Reader<'a> {
    pub(crate) fn add(&mut self, place: Place<'a>) -> SchemaId {
        *self.ids.entry(place.pointer.clone()).or_insert_with(|| {
            self.places.push(place);
            SchemaId(self.places.len() - 1)
        })
    }

    pub(crate) fn add_component(&mut self, name: &str, place: Place<'a>) {
        let id = self.add(place);
        self.names.insert(id, Name { text: name.to_owned(), is_component: true });
    }

    pub(crate) fn add_member(&mut self, parent: &Place<'a>, key: &str) -> AllOf {
        parent.get(key).map(|place| self.add(place)).into_iter().collect()
    }

    pub(crate) fn finish(mut self) -> Result<Schemas, ReadError> {
        let mut schemas = Schemas(Vec::new());
        while let Some(place) = self.places.get(schemas.0.len()).cloned() {
            schemas.0.push(self.schema(&place)?);
        }
        let mut heights = vec![None; schemas.0.len()];
        for (id, _) in schemas.iter() {
            self.height(&schemas, id, &mut Vec::new(), &mut heights)?;
        }
        for (id, name) in self.names {
            schemas.0[id.0].name = Some(name);
        }
        Ok(schemas)
    }

    /// Refuses a schema that is defined as itself, with no field or item in between.
    fn height(
        &self,
        schemas: &Schemas,
        id: SchemaId,
        trail: &mut Vec<SchemaId>,
        heights: &mut [Option<usize>],
    ) -> Result<usize, ReadError> {
        let place = &self.places[id.0];
        if trail.contains(&id) {
            return Err(place.error("a circular $ref defines this schema as itself"));
        }
        if trail.len() + heights[id.0].unwrap_or(0) > MAX_NESTING {
            return Err(place.error(format_args!("schemas nest more than {MAX_NESTING} deep")));
        }
        if let Some(height) = heights[id.0] {
            return Ok(height);
        }
        trail.push(id);
        let mut height = 0;
        for operand in schemas[id].operands() {
            height = height.max(1 + self.height(schemas, operand, trail, heights)?);
        }
        trail.pop();
        heights[id.0] = Some(height);
        Ok(height)
    }

    fn schema(&mut self, place: &Place<'a>) -> Result<Schema, ReadError> {
        if !place.value.is_object() && !place.value.is_boolean() {
            return Err(place.error("expected a schema, which is an object or a boolean"));
        }
        let mut parts = Vec::from_iter(place.target()?.map(|target| self.add_target(target)));
        parts.extend(self.add_items(place, "allOf")?);
        let mut choices = Vec::new();
        for (keyword, is_exclusive) in [("anyOf", false), ("oneOf", true)] {
            if place.get(keyword).is_some() {
                choices.push(Choice { is_exclusive, variants: self.add_items(place, keyword)? });
            }
        }
        Ok(Schema {
            name: None,
            description: place.prose(&["description"]),
            is_deprecated: place.is_set("deprecated"),
            default: place.value.get("default").map(canonical),
            shape: self.shape(place)?,
            parts,
            choices,
        })
    }

    fn add_target(&mut self, target: Place<'a>) -> SchemaId {
        let is_telling = |key: &&str| !matches!(*key, "components" | "schemas" | "properties");
        let text = target.pointer.split('/').filter(is_telling).collect::<Vec<_>>().join(" ");
        let id = self.add(target);
        self.names.entry(id).or_insert(Name { text, is_component: false });
        id
    }

    fn add_items(&mut self, parent: &Place<'a>, key: &str) -> Result<Vec<SchemaId>, ReadError> {
        Ok(parent.items_of(key)?.into_iter().map(|item| self.add(item)).collect())
    }

    fn add_members(
        &mut self,
        parent: &Place<'a>,
        key: &str,
    ) -> Result<BTreeMap<String, AllOf>, ReadError> {
        let members = parent.members_of(key)?.into_iter();
        Ok(members.map(|(name, member)| (name.to_owned(), vec![self.add(member)])).collect())
    }

    fn shape(&mut self, place: &Place<'a>) -> Result<Shape, ReadError> {
        let (kinds, is_whole) = kinds(place)?;
        let (tuple, other_items) = match place.value["items"] {
            Value::Array(_) => ("items", "additionalItems"),
            _ => ("prefixItems", "items"),
        };
        // Draft 03 has a boolean here, which some generators still write.
        let has_required = !place.value["required"].is_boolean();
        Ok(Shape {
            kinds,
            is_whole,
            values: values(place)?,
            ranges: Measure::ALL.map(|measure| range(place.value, measure, is_whole)),
            rules: self.rules(place)?,
            tuple: self.add_items(place, tuple)?.into_iter().map(|item| vec![item]).collect(),
            other_items: self.add_member(place, other_items),
            fields: self.add_members(place, "properties")?,
            required: if has_required { place.texts_of("required")? } else { Vec::new() },
            patterns: self.add_members(place, "patternProperties")?,
            other_fields: self.add_member(place, "additionalProperties"),
        })
    }

    fn rules(&mut self, place: &Place<'a>) -> Result<Vec<Rule>, ReadError> {
        let mut rules = Vec::new();
        for (keyword, kind) in PLAIN_RULES {
            if let Some(member) = place.get(keyword).filter(|member| *member.value != false) {
                let (keyword, value) = (keyword.trim_start_matches("x-"), canonical(member.value));
                rules.push(Rule { keyword, kind: Some(kind), value, schemas: Vec::new() });
            }
        }
        for (keywords, kind) in SCHEMA_RULES {
            if place.get(keywords[0]).is_some() {
                let value = keywords.iter().map(|key| place.get(key).is_some()).collect();
                let schemas = keywords.iter().flat_map(|key| self.add_member(place, key)).collect();
                rules.push(Rule { keyword: keywords[0], kind, value, schemas });
            }
        }
        for keyword in ["dependencies", "dependentSchemas"] {
            for (field, needs) in place.members_of(keyword)? {
                let (value, schemas) = match needs.value {
                    Value::Array(_) => (serde_json::json!({ field: needs.value }), Vec::new()),
                    _ => (field.into(), vec![self.add(needs)]),
                };
                rules.push(Rule { keyword, kind: Some(Kind::Object), value, schemas });
            }
        }
        Ok(rules)
    }
}

/// The kinds that `type` allows, and whether its numbers are integers.
fn kinds(place: &Place) -> Result<(Vec<Kind>, bool), ReadError> {
    let names = match place.get("type") {
        // schemars writes `false` as `{"not": {}}`.
        _ if *place.value == false || is_empty_schema(&place.value["not"]) => Vec::new(),
        None => return Ok((Kind::ALL.into(), false)),
        Some(list) if list.value.is_array() => place.texts_of("type")?,
        Some(name) => vec![name.text()?.to_owned()],
    };
    let kind = |name: &String| match name.as_str() {
        "string" => Ok(Kind::String),
        "number" | "integer" => Ok(Kind::Number),
        "boolean" => Ok(Kind::Boolean),
        "array" => Ok(Kind::Array),
        "object" => Ok(Kind::Object),
        "null" => Ok(Kind::Null),
        _ => Err(place.error(format_args!("{name:?} is no type of JSON Schema"))),
    };
    let mut kinds = names.iter().map(kind).collect::<Result<Vec<_>, _>>()?;
    // OpenAPI 3.0 says it this way, and some OpenRPC documents take after it.
    kinds.extend(place.is_set("nullable").then_some(Kind::Null));
    kinds.sort();
    kinds.dedup();
    let has = |wanted: &str| names.iter().any(|name| name == wanted);
    Ok((kinds, has("integer") && !has("number")))
}

fn is_empty_schema(schema: &Value) -> bool {
    *schema == true || schema.as_object().is_some_and(|members| members.is_empty())
}

fn values(place: &Place) -> Result<Option<Vec<Value>>, ReadError> {
    if let Some(value) = place.value.get("const") {
        return Ok(Some(vec![canonical(value)]));
    }
    let values = place.items_of("enum")?.iter().map(|item| canonical(item.value)).collect();
    Ok(place.get("enum").map(|_| values))
}

/// JSON Schema holds `1.0` and `1` to be the same value, and members to have no order.
fn canonical(value: &Value) -> Value {
    let is_whole = |number: &f64| value.is_f64() && number.fract() == 0.0 && number.abs() < 9e15;
    let mut value = value.as_f64().filter(is_whole).map_or(value.clone(), |it| (it as i64).into());
    value.sort_all_objects();
    value
}

fn range(schema: &Value, measure: Measure, is_whole: bool) -> Range {
    let point = |keyword: &str| schema[keyword].as_number().map(Point::of);
    let ([low, high], all) = (measure.keywords(), measure.unbounded());
    let between = |low: Option<Point>, high: Option<Point>| Range {
        low: low.unwrap_or(all.low),
        high: high.unwrap_or(all.high),
    };
    let range = between(point(low), point(high));
    if measure != Measure::Value {
        return range;
    }
    // In draft 04, `true` makes the plain bound exclusive.
    let exclusive = |keyword: &str, plain, nudge| {
        Some(point(if schema[keyword] == true { plain } else { keyword })?.nudged(nudge))
    };
    let open =
        between(exclusive("exclusiveMinimum", low, 1), exclusive("exclusiveMaximum", high, -1));
    let format = schema["format"].as_str().or(schema["x-format"].as_str()).filter(|_| is_whole);
    range.and(open).and(format.and_then(Range::of_format).unwrap_or(all))
}
