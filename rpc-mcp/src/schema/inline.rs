//! Makes a schema stand alone. Many hosts follow no `$ref`, so only a recursive type keeps one.

use std::collections::{BTreeMap, BTreeSet};

use rpc_core::Catalogue;
use rpc_core::schemars::Schema;
use rpc_core::schemars::transform::{Transform, transform_subschemas};
use serde_json::{Map, Value, json};

use super::values_of;

/// Where a field and its type both have one of these, the field's holds.
const ANNOTATIONS: [&str; 5] = ["title", "description", "default", "examples", "deprecated"];

pub(super) struct Inliner<'a> {
    catalogue: &'a Catalogue,
    /// The recursive types that were met, by name.
    definitions: BTreeMap<String, Value>,
}

impl<'a> Inliner<'a> {
    pub(super) fn new(catalogue: &'a Catalogue) -> Self {
        Self { catalogue, definitions: BTreeMap::new() }
    }

    pub(super) fn convert(&mut self, schema: &Value) -> Value {
        let mut schema = Schema::try_from(schema.clone()).unwrap_or_default();
        self.transform(&mut schema);
        schema.into()
    }

    /// Converts a schema whose own type is spelled out even if it is recursive.
    pub(super) fn root(&mut self, schema: &Value) -> Value {
        let converted = self.convert(schema);
        let name = converted["$ref"].as_str().map(name_in);
        name.and_then(|name| self.definitions.get(name)).cloned().unwrap_or(converted)
    }

    /// Adds the recursive types to `root`. Fails on a reference that leads nowhere, over which a
    /// host would refuse the whole list of tools.
    pub(super) fn finish(self, mut root: Value) -> Result<Value, String> {
        for (name, definition) in self.definitions {
            root["$defs"][name] = definition;
        }
        let anchors = values_of("$anchor", &root);
        let resolves = |reference: &Value| {
            let fragment = reference.as_str().and_then(|it| it.strip_prefix('#'));
            fragment.is_some_and(|it| root.pointer(it).is_some() || anchors.contains(&it.into()))
        };
        match values_of("$ref", &root).into_iter().find(|reference| !resolves(reference)) {
            Some(reference) => Err(format!("a schema refers to {reference}, which is not in it")),
            None => Ok(root),
        }
    }

    fn expand(&mut self, reference: &str, definition: &Value) -> Value {
        let name = name_in(reference);
        if !self.is_recursive(reference) {
            return self.convert_named(name, definition);
        }
        if !self.definitions.contains_key(name) {
            // The place is taken first, since the conversion comes back here.
            self.definitions.insert(name.to_owned(), Value::Null);
            let definition = self.convert_named(name, definition);
            self.definitions.insert(name.to_owned(), definition);
        }
        json!({ "$ref": format!("#/$defs/{name}") })
    }

    /// Leaves out a title that only repeats the Rust name, which tells a model nothing.
    fn convert_named(&mut self, name: &str, definition: &Value) -> Value {
        let mut converted = self.convert(definition);
        if let Some(keywords) = converted.as_object_mut() {
            keywords.retain(|keyword, value| keyword != "title" || value != name);
        }
        converted
    }

    fn is_recursive(&self, reference: &str) -> bool {
        let (mut reached, mut pending) = (BTreeSet::new(), vec![reference.to_owned()]);
        while let Some(next) = pending.pop() {
            let onward = self.catalogue.resolve(&next).map(|it| values_of("$ref", it));
            let onward = onward.iter().flatten().filter_map(Value::as_str).map(str::to_owned);
            pending.extend(onward.filter(|target| reached.insert(target.clone())));
        }
        reached.contains(reference)
    }
}

impl Transform for Inliner<'_> {
    fn transform(&mut self, schema: &mut Schema) {
        let catalogue = self.catalogue;
        // In draft 07 a reference has no siblings, so it is all that there is to replace.
        if let Some(reference) = schema.get("$ref").and_then(Value::as_str)
            && let Some(definition) = catalogue.resolve(reference)
        {
            *schema = self.expand(reference, definition).try_into().unwrap_or_default();
            return;
        }
        transform_subschemas(self, schema);
        if let Some(keywords) = schema.as_object_mut() {
            // Rust's name for a number's width, which strict validators refuse as a keyword.
            keywords.remove("x-format");
            upgrade_tuple(keywords);
            absorb_only_part(keywords);
        }
    }
}

fn name_in(reference: &str) -> &str {
    reference.rsplit('/').next().unwrap_or(reference)
}

/// A closed tuple is told by its length. With `items: false`, a host that reads the schema as draft
/// 07 would take no item at all.
fn upgrade_tuple(keywords: &mut Map<String, Value>) {
    let Some(Value::Array(items)) = keywords.get("items").cloned() else { return };
    keywords.remove("items");
    match keywords.remove("additionalItems") {
        Some(rest) if rest == false || rest == json!({ "not": {} }) => {
            keywords.insert("maxItems".to_owned(), items.len().into());
        }
        rest => keywords.extend(rest.map(|rest| ("items".to_owned(), rest))),
    }
    keywords.insert("prefixItems".to_owned(), items.into());
}

/// Undoes the `allOf` that draft 07 needs to put a description beside a reference.
fn absorb_only_part(keywords: &mut Map<String, Value>) {
    let parts = keywords.get("allOf").and_then(Value::as_array).map(Vec::as_slice);
    let Some([Value::Object(part)]) = parts else { return };
    let is_constrained = keywords.keys().any(|it| it != "allOf" && !ANNOTATIONS.contains(&&**it));
    let is_contested = |it: &String| keywords.contains_key(it) && !ANNOTATIONS.contains(&&**it);
    let is_a_type = part.contains_key("type") || part.contains_key("$ref");
    if is_constrained && (!is_a_type || part.keys().any(is_contested)) {
        return;
    }
    let part = part.clone();
    keywords.remove("allOf");
    for (keyword, value) in part {
        keywords.entry(keyword).or_insert(value);
    }
}
