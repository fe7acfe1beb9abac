//! Schemas as TypeScript types.

use std::collections::HashSet;

use serde_json::Value;

use super::names::{Names, export};
use super::syntax::{Comment, block, indented, key, literal, object};
use crate::schema::{Choice, Kind, Measure, Point, Schema, SchemaId, Schemas, Shape};

const MAX_SAFE_INTEGER: i128 = (1 << 53) - 1;
const UNKNOWN: &str = "unknown";
/// The member that lets an object have any others.
pub(super) const ANY_OTHERS: &str = "[key: string]: unknown;";

/// A type, as the variants of a union: none for `never`.
pub(super) struct Type(Vec<Variant>);

struct Variant {
    code: String,
    description: String,
    is_intersection: bool,
}

impl Type {
    pub(super) fn plain(code: impl Into<String>) -> Self {
        Self(vec![Variant {
            code: code.into(),
            description: String::new(),
            is_intersection: false,
        }])
    }

    fn is_unknown(&self) -> bool {
        self.0.iter().any(|variant| variant.code == UNKNOWN)
    }

    pub(super) fn union(types: impl IntoIterator<Item = Self>) -> Self {
        let mut seen = HashSet::new();
        let variants =
            types.into_iter().flat_map(|it| it.0).filter(|it| seen.insert(it.code.clone()));
        let union = Self(variants.collect());
        if union.is_unknown() { Self::plain(UNKNOWN) } else { union }
    }

    pub(super) fn intersection(types: impl IntoIterator<Item = Self>) -> Self {
        let mut types: Vec<_> = types.into_iter().filter(|it| !it.is_unknown()).collect();
        if types.len() < 2 {
            return types.pop().unwrap_or(Self::plain(UNKNOWN));
        }
        let code = types.iter().map(Self::operand).collect::<Vec<_>>().join(" & ");
        Self(vec![Variant { code, description: String::new(), is_intersection: true }])
    }

    pub(super) fn code(&self) -> String {
        let variants: Vec<_> = self.0.iter().map(|variant| variant.code.as_str()).collect();
        if variants.is_empty() { "never".to_owned() } else { variants.join(" | ") }
    }

    /// As it is written before `[]` or `?`, or beside `&`.
    fn operand(&self) -> String {
        let is_compound = self.0.len() > 1 || self.0.iter().any(|variant| variant.is_intersection);
        if is_compound { format!("({})", self.code()) } else { self.code() }
    }

    /// As it is written after `=`: a variant to a line, if they are long or have descriptions.
    fn definition(&self) -> String {
        let code = self.code();
        if self.0.len() < 2 || code.len() <= 70 && self.0.iter().all(|it| it.description.is_empty())
        {
            return format!(" {code}");
        }
        let line = |it: &Variant| {
            Comment::of(&it.description).above(&format!("| {}", it.code.replace('\n', "\n  ")))
        };
        self.0.iter().map(|variant| format!("\n{}", indented(&line(variant)))).collect()
    }
}

pub(super) struct Types<'a> {
    pub(super) schemas: &'a Schemas,
    pub(super) names: &'a Names,
    pub(super) bigint: bool,
}

impl Types<'_> {
    pub(super) fn declarations(&self) -> impl Iterator<Item = String> {
        self.schemas.iter().filter_map(|(id, schema)| {
            let name = self.names.of_schema(id)?;
            let code = if is_struct(schema) && !schema.shape.fields.is_empty() {
                format!("{}interface {name} {}", export(name), block(&self.members(&schema.shape)))
            } else {
                format!("{}type {name} ={};", export(name), self.spelled_out(schema).definition())
            };
            Some(self.comment(&[id]).above(&code))
        })
    }

    pub(super) fn of(&self, all: &[SchemaId]) -> Type {
        Type::intersection(all.iter().map(|&id| match self.names.of_schema(id) {
            Some(name) => Type::plain(name),
            None => self.spelled_out(&self.schemas[id]),
        }))
    }

    pub(super) fn comment(&self, all: &[SchemaId]) -> Comment<'_> {
        all.first().map_or_else(Comment::default, |&id| {
            let Schema { description, default, is_deprecated, .. } = &self.schemas[id];
            Comment { text: description, default: default.as_ref(), is_deprecated: *is_deprecated }
        })
    }

    pub(super) fn member(&self, name: &str, is_required: bool, all: &[SchemaId]) -> String {
        format!("{}{}: {};", key(name), if is_required { "" } else { "?" }, self.of(all).code())
    }

    /// Whether it is an object that names no field.
    pub(super) fn is_map(&self, all: &[SchemaId]) -> bool {
        let mut schemas = all.iter().map(|&id| &self.schemas[self.schemas.unaliased(id)]);
        self.schemas.is_any(all) || schemas.all(|it| is_struct(it) && it.shape.fields.is_empty())
    }

    fn spelled_out(&self, schema: &Schema) -> Type {
        let Schema { shape, parts, choices, .. } = schema;
        // A bare `"type": "object"` beside `allOf` or `oneOf` would only let in unknown fields.
        let is_bare =
            shape.kinds == [Kind::Object] && shape.fields.is_empty() && shape.required.is_empty();
        let own = (!is_bare || parts.is_empty() && choices.is_empty()).then(|| self.shape(shape));
        let parts = parts.iter().map(|&part| self.of(&[part]));
        Type::intersection(parts.chain(own).chain(choices.iter().map(|choice| self.choice(choice))))
    }

    fn choice(&self, choice: &Choice) -> Type {
        Type::union(choice.variants.iter().map(|&id| {
            let mut variant = self.of(&[id]);
            if let ([only], None) = (&mut variant.0[..], self.names.of_schema(id)) {
                only.description.clone_from(&self.schemas[id].description);
            }
            variant
        }))
    }

    fn shape(&self, shape: &Shape) -> Type {
        if let Some(values) = &shape.values {
            let allowed = values.iter().filter(|value| shape.kinds.contains(&Kind::of(value)));
            return Type::union(allowed.map(|value| self.value(value)));
        }
        let kinds = meant_kinds(shape);
        if kinds == Kind::ALL {
            return Type::plain(UNKNOWN);
        }
        Type::union(kinds.iter().map(|kind| match kind {
            Kind::String => Type::plain("string"),
            Kind::Number => self.number(shape),
            Kind::Boolean => Type::plain("boolean"),
            Kind::Array => Type::plain(self.array(shape)),
            Kind::Object => Type::plain(object(&self.members(shape))),
            Kind::Null => Type::plain("null"),
        }))
    }

    fn value(&self, value: &Value) -> Type {
        let code = |value| self.value(value).code();
        Type::plain(match value {
            Value::Array(items) => {
                format!("[{}]", items.iter().map(code).collect::<Vec<_>>().join(", "))
            }
            Value::Object(members) => {
                let members =
                    members.iter().map(|(name, it)| format!("{}: {};", key(name), code(it)));
                object(&members.collect::<Vec<_>>())
            }
            Value::Number(number)
                if self.bigint
                    && number.as_i128().is_some_and(|it| it.abs() > MAX_SAFE_INTEGER) =>
            {
                format!("{number}n")
            }
            _ => literal(value.clone()),
        })
    }

    fn number(&self, shape: &Shape) -> Type {
        let range = shape.range(Measure::Value);
        let is_wide = range.low < Point::whole(-MAX_SAFE_INTEGER)
            || range.high > Point::whole(MAX_SAFE_INTEGER);
        let bigint = (self.bigint && shape.is_whole && is_wide).then_some("bigint");
        Type::union(["number"].into_iter().chain(bigint).map(Type::plain))
    }

    fn array(&self, shape: &Shape) -> String {
        let list = |items| format!("{}[]", self.of(items).operand());
        let range = shape.range(Measure::Items);
        let has_more = range.high > Point::count(shape.tuple.len())
            && !self.schemas.is_never(&shape.other_items);
        match &shape.tuple[..] {
            [] => return list(&shape.other_items),
            // Go's generators write a list of `T` as `"items": [T]`.
            [only] if has_more && shape.other_items.is_empty() => return list(only),
            _ => {}
        }
        let items = shape.tuple.iter().enumerate().map(|(index, item)| match self.of(item) {
            item if Point::count(index) < range.low => item.code(),
            item => item.operand() + "?",
        });
        let rest = has_more.then(|| format!("...{}", list(&shape.other_items)));
        format!("[{}]", items.chain(rest).collect::<Vec<_>>().join(", "))
    }

    fn members(&self, shape: &Shape) -> Vec<String> {
        let mut seen = HashSet::new();
        let names =
            shape.required.iter().chain(shape.fields.keys()).filter(|name| seen.insert(*name));
        let member = |name: &String| {
            let field = shape.fields.get(name).map_or(&[][..], Vec::as_slice);
            self.comment(field).above(&self.member(name, shape.requires(name), field))
        };
        let mut members: Vec<_> = names.map(member).collect();
        let others =
            Some(&shape.other_fields).filter(|it| !it.is_empty() || shape.patterns.is_empty());
        let others: Vec<_> = shape.patterns.values().chain(others).collect();
        if members.is_empty() {
            let values = Type::union(others.into_iter().map(|it| self.of(it)));
            members.push(format!("[key: string]: {};", values.code()));
        } else if others.iter().any(|it| !it.is_empty() && !self.schemas.is_never(it)) {
            // An index signature has to cover the named fields too.
            members.push(ANY_OTHERS.to_owned());
        }
        members
    }
}

fn is_struct(schema: &Schema) -> bool {
    let Schema { shape, parts, choices, .. } = schema;
    meant_kinds(shape) == [Kind::Object]
        && shape.values.is_none()
        && parts.is_empty()
        && choices.is_empty()
}

/// Who writes `properties` or `items` and no `type` means an object or an array.
fn meant_kinds(shape: &Shape) -> &[Kind] {
    match shape.kinds.len() == Kind::ALL.len() {
        true if !shape.fields.is_empty() || !shape.required.is_empty() => &[Kind::Object],
        true if !shape.other_items.is_empty() || !shape.tuple.is_empty() => &[Kind::Array],
        _ => &shape.kinds,
    }
}
