//! What is known so far about one place in a type.

use serde_json::{Map, Value, json};

/// Between them, these satisfy the common types that are parsed from text.
pub(super) const TEXTS: &[&str] = &[
    "text",
    "1",
    "2024-01-31T12:00:00Z",
    "2024-01-31T12:00:00",
    "2024-01-31",
    "12:00:00",
    "3fa85f64-5717-4562-b3fc-2c963f66afa6",
    "https://example.com/",
    "user@example.com",
    "192.0.2.1",
    "192.0.2.1:80",
    "2001:db8::1",
];

/// What a `Deserialize` asked for.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Kind {
    #[default]
    Any,
    Null,
    Boolean,
    Unsigned,
    Signed,
    Float,
    Char,
    Text,
    /// One child.
    Nullable,
    /// One child.
    List,
    /// A child for the key and one for the value.
    Map,
    /// A child for each item.
    Tuple,
    /// A child for each name.
    Struct(&'static [&'static str]),
    /// One child, for the content of the variant that is being tried.
    Enum(&'static [&'static str]),
}

#[derive(Clone, Debug, Default)]
pub(super) struct Node {
    pub(super) kind: Kind,
    pub(super) children: Vec<Node>,
    /// Which candidate, or which variant, is being tried.
    pub(super) attempt: usize,
    /// Nothing was accepted here, so the parent must do without.
    pub(super) refused: bool,
    /// A field that can be left out.
    pub(super) optional: bool,
    /// A second name for a field that was already given.
    pub(super) alias: bool,
}

impl Node {
    /// Moves on to the next candidate, or gives up.
    pub(super) fn reject(&mut self) {
        let count = match self.kind {
            Kind::Enum(variants) => variants.len(),
            _ => self.candidates().len(),
        };
        self.refused = self.attempt + 1 >= count;
        if self.refused {
            self.attempt = 0;
        } else {
            self.attempt += 1;
            self.children.clear();
        }
    }

    fn candidates(&self) -> Vec<Value> {
        let texts = TEXTS.iter().map(|&text| json!(text));
        match self.kind {
            Kind::Any => texts.chain([json!(1), json!(true), json!([]), json!({})]).collect(),
            Kind::Boolean => vec![json!(true)],
            Kind::Unsigned | Kind::Signed => vec![json!(1), json!(0), json!(100)],
            Kind::Float => vec![json!(1.5), json!(0.5)],
            Kind::Char => vec![json!("a")],
            Kind::Text => texts.collect(),
            _ => Vec::new(),
        }
    }

    /// The value that was accepted, or else the best guess.
    pub(super) fn example(&self) -> Value {
        let accepted = || self.children.iter().filter(|child| !child.refused).map(Self::example);
        match (self.kind, &self.children[..]) {
            (Kind::Nullable, _) => accepted().next().unwrap_or_default(),
            (Kind::List, _) => accepted().collect(),
            (Kind::Tuple, items) => items.iter().map(Self::example).collect(),
            (Kind::Map, _) => match &accepted().collect::<Vec<_>>()[..] {
                [Value::String(key), value] => json!({ key: value }),
                [key, value] => json!({ key.to_string(): value }),
                _ => json!({}),
            },
            (Kind::Struct(_), _) => {
                let given = self.fields().filter(|(_, field)| !(field.refused && field.optional));
                given.map(|(name, field)| (name, field.example())).collect()
            }
            (Kind::Enum(variants), content) => match (variants.get(self.attempt), content) {
                (Some(&name), [content]) if content.kind != Kind::Null => {
                    json!({ name: content.example() })
                }
                (name, _) => json!(name),
            },
            _ => self.candidates().into_iter().nth(self.attempt).unwrap_or_default(),
        }
    }

    pub(super) fn schema(&self) -> Value {
        let child = |at: usize| self.children.get(at).map_or(json!({}), Self::schema);
        match self.kind {
            Kind::Any => json!({}),
            Kind::Null => json!({ "type": "null" }),
            Kind::Boolean => json!({ "type": "boolean" }),
            Kind::Unsigned => json!({ "type": "integer", "minimum": 0 }),
            Kind::Signed => json!({ "type": "integer" }),
            Kind::Float => json!({ "type": "number" }),
            Kind::Char => json!({ "type": "string", "minLength": 1, "maxLength": 1 }),
            Kind::Text => json!({ "type": "string" }),
            Kind::Nullable => {
                let mut schema = child(0);
                if let Some(kind @ Value::String(_)) = schema.get_mut("type") {
                    *kind = json!([kind, "null"]);
                } else if let Some(Value::Array(variants)) = schema.get_mut("anyOf") {
                    variants.push(json!({ "type": "null" }));
                }
                schema
            }
            Kind::List => json!({ "type": "array", "items": child(0) }),
            Kind::Map => json!({ "type": "object", "additionalProperties": child(1) }),
            Kind::Tuple => {
                let (items, len) = (self.children.iter().map(Self::schema), self.children.len());
                let items: Value = items.collect();
                json!({ "type": "array", "prefixItems": items, "minItems": len, "maxItems": len })
            }
            Kind::Struct(_) => {
                let fields = self.fields().map(|(name, field)| (name.to_owned(), field.schema()));
                let required = self.fields().filter(|(_, field)| field.is_required());
                let required: Value = required.map(|(name, _)| name).collect();
                let properties: Map<_, _> = fields.collect();
                json!({ "type": "object", "properties": properties, "required": required })
            }
            // Which variants have content is not known, and a schema must not refuse any.
            Kind::Enum(variants) => json!({ "anyOf": [
                { "type": "string", "enum": variants },
                { "type": "object", "propertyNames": { "enum": variants } },
            ]}),
        }
    }

    fn is_required(&self) -> bool {
        !self.optional && self.kind != Kind::Nullable
    }

    fn fields(&self) -> impl Iterator<Item = (&'static str, &Self)> {
        let names = if let Kind::Struct(names) = self.kind { names } else { &[] };
        names.iter().copied().zip(&self.children).filter(|(_, field)| !field.alias)
    }

    /// The way to every field that the accepted value reaches, as indexes of children.
    pub(super) fn field_paths(&self) -> Vec<Vec<usize>> {
        let mut paths = Vec::new();
        for (at, child) in self.children.iter().enumerate() {
            if matches!(self.kind, Kind::Struct(_)) {
                paths.push(vec![at]);
            }
            if !child.refused {
                paths.extend(child.field_paths().iter().map(|rest| [&[at], &rest[..]].concat()));
            }
        }
        paths
    }

    pub(super) fn at(&mut self, path: &[usize]) -> &mut Self {
        path.iter().fold(self, |node, &at| &mut node.children[at])
    }
}
