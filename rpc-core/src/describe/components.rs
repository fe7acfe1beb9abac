//! Makes schemas, and gives each named type one place under `components`.
//!
//! A type can be read differently from how it is written: `#[serde(default)]` makes a field
//! optional only on the way in. So there is a generator for each direction. A type on which the two
//! agree is listed once; otherwise what is sent is listed as `OrderOutput`, beside `Order`.

use std::collections::{BTreeMap, BTreeSet};

use schemars::generate::SchemaSettings;
use schemars::{Schema, SchemaGenerator};
use serde_json::{Map, Value, json};

use super::generics::better_names;
use super::rewrite::{decode, edit_references, redirect, to_draft_07};
use crate::bind::SchemaFn;

pub(super) const PREFIX: &str = "#/components/schemas/";

/// Where each generator's references point, until [`Components::finish`] redirects them.
const ACCEPTED: &str = "#/accepted/";
const SENT: &str = "#/sent/";

pub(super) struct Components {
    accepted: SchemaGenerator,
    sent: SchemaGenerator,
}

impl Components {
    pub(super) fn new() -> Self {
        let settings = |path: &'static str| {
            SchemaSettings::draft07().with(|settings| settings.definitions_path = path.into())
        };
        let (accepted, sent) = (settings(ACCEPTED), settings(SENT));
        Self { accepted: accepted.for_deserialize().into(), sent: sent.for_serialize().into() }
    }

    /// The schema of a param. It is always an object.
    pub(super) fn accepted(&mut self, schema: Option<SchemaFn>) -> Value {
        generate(schema, &mut self.accepted)
    }

    /// The schema of a result. It is always an object.
    pub(super) fn sent(&mut self, schema: Option<SchemaFn>) -> Value {
        generate(schema, &mut self.sent)
    }

    /// The definition that a param's schema refers to, or else the schema itself.
    pub(super) fn follow<'a>(&'a self, mut schema: &'a Value) -> &'a Value {
        let definitions = self.accepted.definitions();
        // A newtype refers on to what it wraps, and could wrap itself.
        for _ in 0..definitions.len() {
            let name = schema["$ref"].as_str().and_then(|it| it.strip_prefix(ACCEPTED));
            let Some(definition) = name.and_then(|name| definitions.get(&decode(name))) else {
                break;
            };
            schema = definition;
        }
        schema
    }

    /// Gives the named types, and puts them and `schemas` into their final form.
    pub(super) fn finish<'a>(
        mut self,
        schemas: impl Iterator<Item = &'a mut Value>,
    ) -> BTreeMap<String, Value> {
        let mut schemas: Vec<_> = schemas.collect();
        let accepted = definitions(&mut self.accepted, ACCEPTED, &mut schemas);
        let sent = definitions(&mut self.sent, SENT, &mut schemas);
        let shared = shared(&accepted, &sent);
        let (mut components, mut keys) = (BTreeMap::new(), BTreeMap::new());
        for (side, definitions) in [(ACCEPTED, &accepted), (SENT, &sent)] {
            for (name, definition) in BTreeMap::from_iter(definitions) {
                let is_second = side == SENT && accepted.contains_key(name);
                let key = if is_second && shared.contains(name) {
                    String::clone(&keys[&format!("{ACCEPTED}{name}")])
                } else {
                    let key = free_key(name, if is_second { "Output" } else { "" }, &components);
                    components.insert(key.clone(), titled(definition, &key));
                    key
                };
                keys.insert(format!("{side}{name}"), key);
            }
        }
        let finish = |schema: &mut Value| {
            redirect(schema, |target| Some(format!("{PREFIX}{}", keys.get(target)?)));
            to_draft_07(schema);
        };
        schemas.into_iter().for_each(finish);
        components.values_mut().for_each(finish);
        components
    }
}

fn generate(schema: Option<SchemaFn>, generator: &mut SchemaGenerator) -> Value {
    schema.map_or(json!({}), |schema| schema(generator).ensure_object().clone().into())
}

/// Takes a generator's types, and gives the generic ones better names, in `schemas` too.
fn definitions(
    generator: &mut SchemaGenerator,
    side: &str,
    schemas: &mut [&mut Value],
) -> Map<String, Value> {
    let mut definitions = generator.take_definitions(false);
    let better = better_names(generator);
    for schema in definitions.values_mut().chain(schemas.iter_mut().map(|it| &mut **it)) {
        redirect(schema, |target| {
            Some(format!("{side}{}", better.get(target.strip_prefix(side)?)?))
        });
    }
    let rename = |(name, definition)| (better.get(&name).cloned().unwrap_or(name), definition);
    definitions.into_iter().map(rename).collect()
}

/// The names whose definitions are the same both ways, as are those of all that they refer to.
fn shared(accepted: &Map<String, Value>, sent: &Map<String, Value>) -> BTreeSet<String> {
    let mut alike = BTreeMap::new();
    for (name, definition) in sent {
        let (mut definition, mut needs) = (definition.clone(), Vec::new());
        edit_references(&mut definition, |reference| {
            if let Some(target) = reference.strip_prefix(SENT) {
                needs.push(decode(target));
                *reference = format!("{ACCEPTED}{target}");
            }
        });
        if accepted.get(name) == Some(&definition) {
            alike.insert(name.clone(), needs);
        }
    }
    loop {
        let names: BTreeSet<_> = alike.keys().cloned().collect();
        alike.retain(|_, needs| needs.iter().all(|name| names.contains(name)));
        if alike.len() == names.len() {
            return names;
        }
    }
}

/// A key that OpenRPC allows and that is not taken.
fn free_key(name: &str, suffix: &str, taken: &BTreeMap<String, Value>) -> String {
    let is_refused = |it: char| !it.is_ascii_alphanumeric() && !"._-".contains(it);
    let stem = name.replace(is_refused, "_") + suffix;
    let numbered = (2..).map(|number| format!("{stem}{number}"));
    let mut keys = std::iter::once(stem.clone()).chain(numbered);
    keys.find(|key| !taken.contains_key(key)).expect("there are more numbers than keys")
}

/// Code generators name their types by `title`.
fn titled(definition: &Value, key: &str) -> Value {
    let mut definition = Schema::try_from(definition.clone()).unwrap_or_default();
    definition.ensure_object().entry("title").or_insert(key.into());
    definition.into()
}
