//! Looks for a value that fits a schema, and backs out of variants that lead back to themselves.

use rpc_core::Catalogue;
use serde_json::{Value, json};

use super::{Facets, array, number, object, text};

/// Inside this many arrays and objects, only what is required is filled in.
const GENEROUS_DEPTH: usize = 5;

/// Types that refer to each other have more paths than could ever be tried.
const MAX_STEPS: usize = 20_000;

/// The JSON of a value that fits `schema`, if one is found.
pub(super) fn example(catalogue: &Catalogue, schema: &Value) -> Option<String> {
    let search =
        |depth| Search { catalogue, inside: Vec::new(), depth, steps: 0, nth: 0 }.value(&[schema]);
    search(0).or_else(|| search(GENEROUS_DEPTH))
}

struct Search<'a> {
    catalogue: &'a Catalogue,
    /// The named types that the value is inside of.
    inside: Vec<&'a str>,
    depth: usize,
    steps: usize,
    /// The value's place in a collection whose items must differ.
    nth: usize,
}

#[derive(Clone, Copy)]
enum Demand<'a> {
    Schema(&'a Value),
    OneOf(&'a [Value]),
}

impl<'a> Search<'a> {
    fn value(&mut self, schemas: &[&'a Value]) -> Option<String> {
        self.meet(&[], &schemas.iter().copied().map(Demand::Schema).collect::<Vec<_>>())
    }

    /// Unfolds references and combinators, until only plain schemas are left.
    fn meet(&mut self, plain: &[&'a Value], demands: &[Demand<'a>]) -> Option<String> {
        self.steps += 1;
        let (schema, rest) = match demands {
            _ if self.steps > MAX_STEPS => return None,
            [] => return self.fit(Facets(plain)),
            [Demand::Schema(Value::Bool(false)), ..] => return None,
            [Demand::Schema(schema), rest @ ..] => (*schema, rest),
            [Demand::OneOf(variants), rest @ ..] => return self.choose(plain, variants, rest),
        };
        let list = |keyword: &str| schema[keyword].as_array().map(Vec::as_slice);
        let mut demands: Vec<_> = list("allOf").into_iter().flatten().map(Demand::Schema).collect();
        demands.extend([list("oneOf"), list("anyOf")].into_iter().flatten().map(Demand::OneOf));
        demands.extend(rest);
        let outside = self.inside.len();
        if let Some(reference) = schema["$ref"].as_str() {
            if self.inside.contains(&reference) {
                return None;
            }
            demands.extend(self.catalogue.resolve(reference).map(Demand::Schema));
            self.inside.push(reference);
        }
        let found = self.meet(&[plain, &[schema]].concat(), &demands);
        self.inside.truncate(outside);
        found
    }

    fn choose(
        &mut self,
        plain: &[&'a Value],
        variants: &'a [Value],
        rest: &[Demand<'a>],
    ) -> Option<String> {
        let default = Facets(plain).first("default");
        let mut variants: Vec<_> = variants.iter().collect();
        let first = self.nth.checked_rem(variants.len())?;
        variants.rotate_left(first);
        // `null` shows the least of a type, so it comes last.
        variants.sort_by_key(|it| (it["type"] == "null", it.get("const") != default));
        let demands = |variant| [&[Demand::Schema(variant)], rest].concat();
        variants.into_iter().find_map(|variant| self.meet(plain, &demands(variant)))
    }

    fn fit(&mut self, facets: Facets<'_, 'a>) -> Option<String> {
        if let Some(value) = facets.first("const").or(facets.items("examples").nth(self.nth)) {
            return Some(value.to_string());
        }
        let default = facets.first("default").filter(|it| self.nth == 0 && !it.is_null());
        if let Some(Value::Array(values)) = facets.first("enum") {
            let default = default.filter(|default| values.contains(default));
            return default.or(values.iter().cycle().nth(self.nth)).map(Value::to_string);
        }
        let is_untyped = facets.first("type").is_none();
        if let Some(default) = default.filter(|_| is_untyped) {
            return Some(default.to_string());
        }
        let kinds = ["string", "number", "integer", "boolean", "object", "array", "null"];
        let skipped = if is_untyped && facets.first("properties").is_some() { 4 } else { 0 };
        let mut kinds = kinds.into_iter().skip(skipped).filter(|kind| facets.allows(kind));
        kinds.find_map(|kind| match kind {
            "string" => text::example(facets, default, self.nth).map(|it| json!(it).to_string()),
            "number" => number::float(facets, default, self.nth),
            "integer" => number::integer(facets, default, self.nth),
            "boolean" => {
                Some(default.and_then(Value::as_bool).unwrap_or(self.nth == 0).to_string())
            }
            "object" => self.object(facets).map(object),
            "array" => self.array(facets).map(array),
            _ => Some(Value::Null.to_string()),
        })
    }

    fn child(&mut self, schemas: &[&'a Value], nth: usize) -> Option<String> {
        let outer = (self.depth, self.nth);
        (self.depth, self.nth) = (self.depth + 1, nth);
        let found = self.value(schemas);
        (self.depth, self.nth) = outer;
        found
    }

    /// One value for each place that `(min, max)` demands, and at least one if that can be had.
    fn repeat<T>(
        &mut self,
        (min, max): (usize, usize),
        mut value: impl FnMut(&mut Self, usize) -> Option<T>,
    ) -> Option<Vec<T>> {
        let wanted = min.max(usize::from(self.depth < GENEROUS_DEPTH)).min(max);
        let values: Vec<_> = (0..wanted).map_while(|at| value(self, at)).collect();
        (values.len() >= min).then_some(values)
    }

    fn array(&mut self, facets: Facets<'_, 'a>) -> Option<Vec<String>> {
        if let Some(Value::Array(tuple)) = facets.first("items") {
            return tuple.iter().map(|item| self.child(&[item], self.nth)).collect();
        }
        let items: Vec<_> = facets.all("items").collect();
        let must_differ = facets.all("uniqueItems").any(|unique| unique == true);
        self.repeat(facets.counts("minItems", "maxItems"), |search, at| {
            search.child(&items, search.nth + if must_differ { at } else { 0 })
        })
    }

    fn object(&mut self, facets: Facets<'_, 'a>) -> Option<Vec<(String, String)>> {
        let required: Vec<_> = facets.items("required").filter_map(Value::as_str).collect();
        let mut optional: Vec<_> = facets.members("properties").map(|(name, _)| &**name).collect();
        if required.is_empty() && optional.is_empty() {
            return self.map(facets);
        }
        optional.retain(|_| self.depth < GENEROUS_DEPTH);
        optional.sort_unstable();
        let mut members: Vec<(String, String)> = Vec::new();
        for &name in required.iter().chain(&optional) {
            if members.iter().any(|(given, _)| given == name) {
                continue;
            }
            let schemas: Vec<_> = facets.all("properties").filter_map(|it| it.get(name)).collect();
            match self.child(&schemas, self.nth) {
                Some(value) => members.push((name.to_owned(), value)),
                None if required.contains(&name) => return None,
                None => {}
            }
        }
        Some(members)
    }

    fn map(&mut self, facets: Facets<'_, 'a>) -> Option<Vec<(String, String)>> {
        let (names, values) = match facets.members("patternProperties").next() {
            Some((pattern, values)) => (json!({ "pattern": pattern }), Some(values)),
            None => (json!({ "default": "key" }), facets.first("additionalProperties")),
        };
        self.repeat(facets.counts("minProperties", "maxProperties"), |search, at| {
            let name = match facets.first("propertyNames") {
                Some(names) => serde_json::from_str(&search.child(&[names], at)?).ok()?,
                None => {
                    text::example(Facets(&[&names]), names.get("default").filter(|_| at == 0), at)?
                }
            };
            Some((name, search.child(values.as_slice(), search.nth)?))
        })
    }
}
