//! Makes up requests that fit their schemas.
//!
//! Examples are built as JSON text, which keeps fields in the order of their declaration.

mod facets;
mod number;
mod search;
mod text;

use rpc_core::{Catalogue, MethodDescription, ParamDescription, ParamStructure};
use serde_json::{Value, json};

use crate::smd::type_names;
use facets::Facets;

/// A call of `method` with example values.
pub(crate) fn request(catalogue: &Catalogue, method: &MethodDescription) -> String {
    let value = |param: &ParamDescription| match param.example() {
        Some(found) => Some(param.schema().get("default").unwrap_or(found).to_string()),
        None => search::example(catalogue, param.schema()),
    };
    let whole = || value(method.other_params()?).filter(|json| json.starts_with(['[', '{']));
    call(method, listed(method, value).or_else(whole))
}

/// A call of `method` with the names of types in place of values.
pub(crate) fn template(catalogue: &Catalogue, method: &MethodDescription) -> String {
    let name = |param: &ParamDescription| {
        Some(json!(type_names(catalogue, param.schema()).join("|")).to_string())
    };
    call(method, listed(method, name))
}

fn call(method: &MethodDescription, params: Option<String>) -> String {
    let name = json!(method.name());
    let params = params.map(|params| format!(r#","params":{params}"#)).unwrap_or_default();
    format!(r#"{{"jsonrpc":"2.0","id":1,"method":{name}{params}}}"#)
}

/// The params that the method lists, unless it lists none.
fn listed(
    method: &MethodDescription,
    value: impl Fn(&ParamDescription) -> Option<String>,
) -> Option<String> {
    let params = method.params().iter();
    let value = |param| value(param).unwrap_or_else(|| Value::Null.to_string());
    (params.len() > 0).then(|| match method.param_structure() {
        ParamStructure::ByPosition => array(params.map(value).collect()),
        _ => object(params.map(|param| (param.name().to_owned(), value(param))).collect()),
    })
}

fn array(items: Vec<String>) -> String {
    format!("[{}]", items.join(","))
}

fn object(members: Vec<(String, String)>) -> String {
    let members = members.into_iter().map(|(name, value)| format!("{}:{value}", json!(name)));
    format!("{{{}}}", members.collect::<Vec<_>>().join(","))
}
