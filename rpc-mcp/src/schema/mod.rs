//! From the catalogue's draft 07 schemas, which share their types, to a tool's own in 2020-12.

mod arguments;
mod inline;
mod mirrored;

pub(crate) use arguments::input;
use inline::Inliner;
pub(crate) use mirrored::{Mirrored, mirrored};
use rpc_core::schemars::Schema;
use rpc_core::schemars::transform::{RecursiveTransform, Transform};
use rpc_core::{Catalogue, MethodDescription};
use serde_json::{Value, json};

use crate::content;

/// How a method's result is sent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    /// As content blocks.
    Content,
    /// As structured content, if it is an object, and otherwise as with `Wrapped`.
    Plain,
    /// As the member `result` of the structured content, which has to be an object.
    Wrapped,
}

/// The form of a method's results, and their schema if they have one.
pub(crate) fn output(
    method: &MethodDescription,
    catalogue: &Catalogue,
) -> Result<(Form, Option<Value>), String> {
    let mut inliner = Inliner::new(catalogue);
    let result = inliner.root(method.result());
    let has_variants = ["oneOf", "anyOf"].iter().any(|keyword| result.get(keyword).is_some());
    Ok(if content::is_described_by(&result) {
        (Form::Content, None)
    } else if result == json!({}) {
        (Form::Plain, None)
    } else if result["type"] == "object" && !has_variants {
        (Form::Plain, Some(inliner.finish(result)?))
    } else {
        let wrapper =
            json!({ "type": "object", "properties": { "result": result }, "required": ["result"] });
        (Form::Wrapped, Some(inliner.finish(wrapper)?))
    })
}

/// The value of `keyword` in a schema and in each of its subschemas.
fn values_of(keyword: &str, schema: &Value) -> Vec<Value> {
    let mut found = Vec::new();
    let mut schema = Schema::try_from(schema.clone()).unwrap_or_default();
    RecursiveTransform(|schema: &mut Schema| found.extend(schema.get(keyword).cloned()))
        .transform(&mut schema);
    found
}
