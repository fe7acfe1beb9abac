//! A method's params as its caller sees them.

use serde_json::{Value, json};

use super::{Components, prose};
use crate::bind::{Param, ParamKind};
use crate::infer;
use crate::table::Entry;

/// Whether params are sent as an object or as an array.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ParamStructure {
    /// As an object.
    ByName,
    /// As an array.
    ByPosition,
    /// As the caller likes.
    Either,
}

/// One param of a method.
#[derive(Debug)]
pub struct ParamDescription {
    name: String,
    aliases: &'static [&'static str],
    description: String,
    required: bool,
    schema: Value,
    example: Option<Value>,
}

impl ParamDescription {
    fn declared(param: &Param, components: &mut Components) -> Self {
        let mut schema = components.accepted(param.schema);
        let example = schema.as_object_mut().and_then(|schema| schema.remove(infer::EXAMPLE));
        if let ParamKind::Defaulted(default) = param.kind
            && let Some(default) = default()
        {
            schema["default"] = default;
        }
        let required = matches!(param.kind, ParamKind::Required);
        let (name, description) = (param.name.to_owned(), prose::tidy(param.doc));
        Self { name, aliases: param.aliases, description, required, schema, example }
    }

    /// A field or an item of the type that takes all of `params`.
    fn part(name: String, required: bool, schema: &Value, example: Option<&Value>) -> Self {
        let description = schema["description"].as_str().unwrap_or_default().to_owned();
        let schema = if schema.is_object() { schema.clone() } else { json!({}) };
        Self { name, aliases: &[], description, required, schema, example: example.cloned() }
    }

    /// The name on the wire. The items of a tuple, which have none, are `arg0`, `arg1` and so on.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The other names that it is accepted under.
    pub fn aliases(&self) -> &[&str] {
        self.aliases
    }

    /// The doc comment, in Markdown. Empty if there is none.
    pub fn description(&self) -> &str {
        &self.description
    }

    /// Whether a call without it is refused.
    pub fn is_required(&self) -> bool {
        self.required
    }

    /// The schema, with the param's `default` if it has one.
    pub fn schema(&self) -> &Value {
        &self.schema
    }

    /// For a type that has no `JsonSchema`, a value that was found by asking its `Deserialize`.
    pub fn example(&self) -> Option<&Value> {
        self.example.as_ref()
    }
}

#[derive(Debug)]
pub(super) struct Signature {
    pub(super) params: Vec<ParamDescription>,
    pub(super) others: Option<ParamDescription>,
    pub(super) structure: ParamStructure,
    pub(super) has_tail: bool,
}

impl Signature {
    pub(super) fn of(entry: &Entry, components: &mut Components) -> Self {
        let Entry { descriptor, options, .. } = entry;
        let documented =
            if options.params.is_empty() { descriptor.params } else { &options.params };
        let mut signature = Self::declared(documented, components);
        // Options can name the items of a tuple, but it is still read by position.
        if is_whole(descriptor.params) && !is_whole(documented) {
            let read = Self::declared(descriptor.params, &mut Components::new());
            signature.structure = read.structure;
        }
        if options.by_position {
            signature.structure = ParamStructure::ByPosition;
        }
        signature.name_each_once();
        signature.require_up_to_the_last_required();
        signature
    }

    /// `MethodOptions` takes any names, and OpenRPC wants them distinct and not empty.
    fn name_each_once(&mut self) {
        for mut param in std::mem::take(&mut self.params) {
            if param.name.is_empty() {
                param.name = format!("arg{}", self.params.len());
            }
            let place_of = |name: &str| self.params.iter().position(|it| it.name == name);
            match place_of(&param.name) {
                None => self.params.push(param),
                Some(_) if self.structure == ParamStructure::ByPosition => {
                    let mut numbered = (2..).map(|number| format!("{}{number}", param.name));
                    let name = numbered.find(|name| place_of(name).is_none()).unwrap_or_default();
                    self.params.push(ParamDescription { name, ..param });
                }
                Some(place) => self.params[place] = param,
            }
        }
    }

    /// An array cannot leave out what comes before something that it must have.
    fn require_up_to_the_last_required(&mut self) {
        if self.structure == ParamStructure::ByPosition
            && let Some(last) = self.params.iter().rposition(|param| param.required)
        {
            self.params[..last].iter_mut().for_each(|param| param.required = true);
        }
    }

    fn declared(declared: &[Param], components: &mut Components) -> Self {
        let mut params: Vec<_> =
            declared.iter().map(|param| ParamDescription::declared(param, components)).collect();
        let (others, structure) = match declared.last().map(|param| param.kind) {
            Some(ParamKind::Whole) => return Self::spread(params.remove(0), components),
            Some(ParamKind::Extras) => (params.pop(), ParamStructure::Either),
            // By position its items stand alone, which a list of params cannot say.
            Some(ParamKind::Tail) => (None, ParamStructure::ByName),
            _ => (None, ParamStructure::Either),
        };
        let has_tail = declared.last().is_some_and(|param| matches!(param.kind, ParamKind::Tail));
        Self { params, others, structure, has_tail }
    }

    /// Lists the parts of a type that takes all of `params`, where it has any.
    fn spread(whole: ParamDescription, components: &Components) -> Self {
        let schema = components.follow(&whole.schema);
        let example = whole.example.as_ref().unwrap_or(&Value::Null);
        let is = |kind: &str| {
            let kinds = schema["type"].as_array();
            schema["type"] == kind || kinds.is_some_and(|kinds| kinds.contains(&kind.into()))
        };
        let has_variants = ["oneOf", "anyOf", "allOf"].iter().any(|it| schema.get(it).is_some());
        let structure = match is("array") || example.is_array() {
            true => ParamStructure::ByPosition,
            false => ParamStructure::ByName,
        };
        let (params, others) = match (&schema["properties"], schema.get("prefixItems")) {
            (Value::Object(_), _) if !has_variants => {
                (fields(schema, example), flattened_map(&whole, schema))
            }
            (_, Some(Value::Array(items))) => {
                let item = |(at, item)| {
                    ParamDescription::part(format!("arg{at}"), true, item, example.get(at))
                };
                (items.iter().enumerate().map(item).collect(), None)
            }
            _ if schema["type"] == "null" => (Vec::new(), None),
            _ => (Vec::new(), Some(whole)),
        };
        Self { params, others, structure, has_tail: false }
    }

    pub(super) fn schemas_mut(&mut self) -> impl Iterator<Item = &mut Value> {
        self.params.iter_mut().chain(&mut self.others).map(|param| &mut param.schema)
    }
}

fn is_whole(params: &[Param]) -> bool {
    matches!(params, [Param { kind: ParamKind::Whole, .. }])
}

/// The required fields in the order of their declaration, which `properties` has lost, and then
/// the others.
fn fields(object: &Value, example: &Value) -> Vec<ParamDescription> {
    let place = |name: &str| object["required"].as_array()?.iter().position(|it| it == name);
    let mut fields: Vec<_> = object["properties"].as_object().into_iter().flatten().collect();
    fields.sort_by_key(|(name, _)| (place(name).unwrap_or(usize::MAX), *name));
    let field = |(name, schema): (&String, _)| {
        ParamDescription::part(name.clone(), place(name).is_some(), schema, example.get(name))
    };
    fields.into_iter().map(field).collect()
}

fn flattened_map(whole: &ParamDescription, object: &Value) -> Option<ParamDescription> {
    let values = object.get("additionalProperties").filter(|values| **values != false)?;
    let schema = json!({ "type": "object", "additionalProperties": values });
    Some(ParamDescription::part(whole.name.clone(), false, &schema, None))
}
