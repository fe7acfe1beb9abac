//! The schemas that a converter knows, each generated once.

use std::collections::HashMap;
use std::sync::{Arc, PoisonError, RwLock};

use schemars::generate::SchemaSettings;
use schemars::{JsonSchema, Schema, SchemaGenerator};
use serde_json::{Map, Value};

use crate::Target;
use crate::rules::{ByType, Family};

pub(crate) type Describe = fn(&mut SchemaGenerator) -> Schema;

#[derive(Clone, Debug, Default)]
pub(crate) struct Schemas {
    types: ByType<Describe>,
    /// By the address of the function. Two functions share one only if they do the same.
    generated: Arc<RwLock<HashMap<usize, Arc<Document>>>>,
}

impl Schemas {
    pub(crate) fn add<T: JsonSchema + 'static>(&mut self) {
        self.types.entry(Family::of::<T>(), || SchemaGenerator::subschema_for::<T>);
    }

    pub(crate) fn of(&self, target: Target) -> Option<Describe> {
        self.types.exact(target).or_else(|| Some(self.types.wrapped(target)?.1)).copied()
    }

    pub(crate) fn document(&self, describe: Describe) -> Arc<Document> {
        let key = describe as usize;
        if let Some(known) = self.generated.read().unwrap_or_else(PoisonError::into_inner).get(&key)
        {
            return Arc::clone(known);
        }
        let mut generator = SchemaSettings::draft2020_12().for_deserialize().into_generator();
        let root = describe(&mut generator).to_value();
        let document = Arc::new(Document { root, definitions: generator.take_definitions(true) });
        let mut generated = self.generated.write().unwrap_or_else(PoisonError::into_inner);
        Arc::clone(generated.entry(key).or_insert(document))
    }
}

#[derive(Debug)]
pub(crate) struct Document {
    pub(crate) root: Value,
    pub(crate) definitions: Map<String, Value>,
}
