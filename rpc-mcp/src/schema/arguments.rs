//! A method's params as one object, which is how a tool takes them.

use std::collections::BTreeMap;

use rpc_core::{Catalogue, MethodDescription, ParamDescription};
use serde_json::{Value, json};

use super::Inliner;

/// The schema of the tool's arguments.
pub(crate) fn input(method: &MethodDescription, catalogue: &Catalogue) -> Result<Value, String> {
    let mut inliner = Inliner::new(catalogue);
    let mut root = match method.other_params() {
        Some(others) => as_one_object(inliner.root(others.schema()))?,
        None => json!({ "additionalProperties": false }),
    };
    root["type"] = "object".into();
    // Some hosts refuse an object's schema that has no such member.
    if root.get("properties").is_none() {
        root["properties"] = json!({});
    }
    let mut required = Vec::new();
    for param in method.params() {
        root["properties"][param.name()] = property(param, &mut inliner);
        required.extend(param.is_required().then(|| param.name().into()));
    }
    required.extend(list(&root, "required").iter().cloned());
    if !required.is_empty() {
        root["required"] = Value::Array(required);
    }
    inliner.finish(root)
}

fn property(param: &ParamDescription, inliner: &mut Inliner<'_>) -> Value {
    let mut schema = inliner.convert(param.schema());
    if !param.description().is_empty() {
        schema["description"] = param.description().into();
    }
    if let Some(example) = param.example().filter(|example| !example.is_null()) {
        schema["examples"] = json!([example]);
    }
    schema
}

/// Hosts refuse a root that has variants. So it gets the fields of them all, and requires those that
/// all require. The method itself still refuses a mixture.
fn as_one_object(mut root: Value) -> Result<Value, String> {
    if !may_be_object(&root) {
        return Err("its params are no object".to_owned());
    }
    let Outline { properties, required } = Outline::of(&root);
    let is_kept = |part: &&Value| Outline::of(part).properties.is_empty();
    let kept: Vec<_> = list(&root, "allOf").iter().filter(is_kept).cloned().collect();
    if let Some(keywords) = root.as_object_mut() {
        keywords.retain(|keyword, _| !["oneOf", "anyOf", "allOf"].contains(&keyword.as_str()));
    }
    for (name, mut choices) in properties {
        let is_alone = choices.len() == 1;
        root["properties"][name] =
            if is_alone { choices.remove(0) } else { json!({ "anyOf": choices }) };
    }
    for (keyword, items) in [("required", required), ("allOf", kept)] {
        if !items.is_empty() {
            root[keyword] = items.into();
        }
    }
    Ok(root)
}

fn may_be_object(schema: &Value) -> bool {
    let has_the_type = match &schema["type"] {
        Value::Array(types) => types.contains(&"object".into()),
        only => only.is_null() || only == "object",
    };
    let has_a_variant = |keyword| {
        let variants = list(schema, keyword);
        variants.is_empty() || variants.iter().any(may_be_object)
    };
    has_the_type && has_a_variant("oneOf") && has_a_variant("anyOf")
}

/// The fields that an object may have, each with its possible schemas, and those that it must have.
#[derive(Default)]
struct Outline {
    properties: BTreeMap<String, Vec<Value>>,
    required: Vec<Value>,
}

impl Outline {
    fn of(schema: &Value) -> Self {
        let own = schema["properties"].as_object().into_iter().flatten();
        let own = Self {
            properties: own.map(|(name, schema)| (name.clone(), vec![schema.clone()])).collect(),
            required: list(schema, "required").to_vec(),
        };
        let one_of = |keyword| list(schema, keyword).iter().map(Self::of).reduce(Self::or);
        let parts = list(schema, "allOf").iter().map(Self::of);
        parts.chain(one_of("oneOf")).chain(one_of("anyOf")).fold(own, Self::and)
    }

    fn and(mut self, other: Self) -> Self {
        for (name, choices) in other.properties {
            let known = self.properties.entry(name).or_default();
            if known.iter().all(|schema| *schema == json!({})) {
                *known = choices;
            }
        }
        add_new(&mut self.required, other.required);
        self
    }

    fn or(mut self, other: Self) -> Self {
        for (name, choices) in other.properties {
            add_new(self.properties.entry(name).or_default(), choices);
        }
        self.required.retain(|name| other.required.contains(name));
        self
    }
}

fn add_new(known: &mut Vec<Value>, mut more: Vec<Value>) {
    more.retain(|item| !known.contains(item));
    known.append(&mut more);
}

fn list<'a>(schema: &'a Value, keyword: &str) -> &'a [Value] {
    schema[keyword].as_array().map_or(&[], Vec::as_slice)
}
