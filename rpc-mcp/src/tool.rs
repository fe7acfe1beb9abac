//! A marked method, as hosts are told of it.

use rpc_core::{Catalogue, MethodDescription, ParamStructure, ToolDescription};
use serde_json::{Map, Value, json};

use crate::schema::{self, Form, Mirrored};

/// Some hosts drop every tool over one name that is longer, or has other characters.
const MAX_NAME_LEN: usize = 64;

fn is_allowed_in_name(character: char) -> bool {
    character.is_ascii_alphanumeric() || matches!(character, '_' | '-')
}

#[derive(Debug)]
pub(crate) struct Tool {
    pub(crate) name: String,
    pub(crate) method: String,
    pub(crate) scope: Option<String>,
    pub(crate) form: Form,
    #[cfg_attr(not(feature = "http"), expect(dead_code, reason = "only HTTP has headers"))]
    pub(crate) mirrored: Vec<Mirrored>,
    /// Its entry in `tools/list`.
    pub(crate) definition: Value,
}

impl Tool {
    /// `Err` says why the method cannot be a tool.
    pub(crate) fn new(
        method: &MethodDescription,
        mark: &ToolDescription,
        catalogue: &Catalogue,
    ) -> Result<Self, String> {
        if method.event().is_some() {
            return Err("it is a subscription".to_owned());
        }
        if method.param_structure() == ParamStructure::ByPosition {
            return Err("it takes its params by position only".to_owned());
        }
        let name = name(method, mark)?;
        let input = schema::input(method, catalogue)?;
        let (form, output) = schema::output(method, catalogue)?;
        let mirrored = schema::mirrored(&input)?;
        let definition = object([
            ("name", Some(name.clone().into())),
            ("title", mark.title().map(Value::from)),
            ("description", description(method).map(Value::from)),
            ("inputSchema", Some(input)),
            ("outputSchema", output),
            ("annotations", Some(annotations(mark)).filter(|it| *it != json!({}))),
        ]);
        let (method, scope) = (method.name().to_owned(), method.scope().map(str::to_owned));
        Ok(Self { name, method, scope, form, mirrored, definition })
    }
}

fn name(method: &MethodDescription, mark: &ToolDescription) -> Result<String, String> {
    let derived = || method.name().replace(|it| !is_allowed_in_name(it), "_");
    let name = mark.name().map_or_else(derived, str::to_owned);
    if (1..=MAX_NAME_LEN).contains(&name.len()) && name.chars().all(is_allowed_in_name) {
        return Ok(name);
    }
    Err(format!(
        "the name {name:?} is not 1 to {MAX_NAME_LEN} letters, digits, `_` and `-`; give it one \
         with `tool(name = \"…\")`"
    ))
}

fn description(method: &MethodDescription) -> Option<String> {
    let warning = if method.is_deprecated() { "Deprecated. " } else { "" };
    let text = format!("{warning}{}", method.description());
    (!text.is_empty()).then(|| text.trim_end().to_owned())
}

fn annotations(mark: &ToolDescription) -> Value {
    object([
        ("title", mark.title().map(Value::from)),
        ("readOnlyHint", mark.read_only().map(Value::from)),
        ("destructiveHint", mark.destructive().map(Value::from)),
        ("idempotentHint", mark.idempotent().map(Value::from)),
        ("openWorldHint", mark.open_world().map(Value::from)),
    ])
}

fn object(members: impl IntoIterator<Item = (&'static str, Option<Value>)>) -> Value {
    let present = members.into_iter().filter_map(|(key, value)| Some((key.to_owned(), value?)));
    Map::from_iter(present).into()
}
