//! One declared error in the catalogue.

use serde_json::{Value, json};

use super::{Components, prose};
use crate::declare::errors::{Data, Declared, Variant};

/// An error that a method declares, by returning a type that has [`RpcError`](trait@crate::RpcError).
#[derive(Debug)]
pub struct ErrorDescription {
    variant: &'static Variant,
    message: String,
    description: String,
    pub(super) data: Option<Value>,
}

impl ErrorDescription {
    /// OpenRPC wants each code once, and a subscription's two types of error may share some.
    pub(super) fn all(declared: &'static [Declared], components: &mut Components) -> Vec<Self> {
        let mut all = Vec::<Self>::new();
        for variant in Declared::variants(declared) {
            if all.iter().all(|listed| listed.code() != variant.code) {
                all.push(Self::of(variant, components));
            }
        }
        all
    }

    fn of(variant: &'static Variant, components: &mut Components) -> Self {
        let description = prose::tidy(variant.doc);
        let message = match description.is_empty() {
            true => variant.message.to_owned(),
            false => prose::summary(&description),
        };
        Self { variant, message, description, data: schema(variant.data, components) }
    }

    /// The `code` member.
    pub fn code(&self) -> i32 {
        self.variant.code
    }

    /// The name of the variant.
    pub fn name(&self) -> &str {
        self.variant.name
    }

    /// The name of the type that has the variant.
    pub fn type_name(&self) -> &str {
        self.variant.type_name
    }

    /// What it means, in one line: the first paragraph of its doc comment, or else the text of its
    /// `#[error("…")]`, or else its name. The message that is sent is the `Display` text.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The doc comment, in Markdown. Empty if there is none.
    pub fn description(&self) -> &str {
        &self.description
    }

    /// The schema of the `data` member, if it has one.
    pub fn data(&self) -> Option<&Value> {
        self.data.as_ref()
    }
}

fn schema(data: Data, components: &mut Components) -> Option<Value> {
    Some(match data {
        Data::None => return None,
        Data::Value(schema) => components.sent(schema),
        Data::Array(items) => {
            let (len, items) = (items.len(), items.iter().map(|item| components.sent(*item)));
            let items: Value = items.collect();
            json!({ "type": "array", "prefixItems": items, "minItems": len, "maxItems": len })
        }
        Data::Object(fields) => {
            let properties = fields.iter().map(|&(name, doc, schema)| {
                let mut schema = components.sent(schema);
                if !doc.is_empty() {
                    schema["description"] = prose::tidy(doc).into();
                }
                (name, schema)
            });
            let required: Value = fields.iter().map(|(name, ..)| *name).collect();
            json!({ "type": "object", "properties": Value::from_iter(properties), "required": required })
        }
    })
}
