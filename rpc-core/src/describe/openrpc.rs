//! The catalogue as an OpenRPC document. What OpenRPC has no word for is under `x-` keys.

use serde_json::{Value, json};

use super::{Catalogue, ErrorDescription, MethodDescription, ParamDescription, ParamStructure};

pub(super) fn document(catalogue: &Catalogue) -> Value {
    without_blanks(json!({
        "openrpc": "1.3.2",
        "info": without_blanks(json!({
            "title": catalogue.title(),
            "version": catalogue.version(),
            "description": text(catalogue.description()),
        })),
        "methods": catalogue.methods().iter().map(method).collect::<Value>(),
        "components": { "schemas": catalogue.schemas },
        "x-references": catalogue.has_references().then_some(true),
    }))
}

fn method(method: &MethodDescription) -> Value {
    let (params, structure) = listed_params(method);
    let subscription = method.events.as_ref().map(|events| {
        without_blanks(json!({
            "notify": events.notify,
            "unsubscribe": events.unsubscribe,
            "end": events.end,
            "schema": events.schema,
        }))
    });
    without_blanks(json!({
        "name": method.name(),
        "summary": text(method.summary()),
        "description": text(method.description()),
        "deprecated": method.is_deprecated().then_some(true),
        "paramStructure": match structure {
            ParamStructure::ByName => "by-name",
            ParamStructure::ByPosition => "by-position",
            ParamStructure::Either => "either",
        },
        "params": params,
        "result": { "name": "result", "schema": method.result() },
        "errors": list(method.errors().iter().map(error)),
        "x-errors": list(method.errors().iter().map(error_details)),
        "x-other-params": method.other_params().map(param),
        "x-scope": method.scope(),
        "x-subscription": subscription,
    }))
}

/// OpenRPC wants the required params first. Moved there, they are no longer at their positions, so
/// a tool that does not know `x-position` must send them by name.
fn listed_params(method: &MethodDescription) -> (Vec<Value>, ParamStructure) {
    let mut params: Vec<_> = method.params().iter().map(param).collect();
    let is_optional = |param: &Value| param["required"] == false;
    if params.is_sorted_by_key(is_optional) {
        return (params, method.param_structure());
    }
    if method.param_structure() == ParamStructure::Either {
        params.iter_mut().zip(0..).for_each(|(param, at)| param["x-position"] = json!(at));
    }
    params.sort_by_key(is_optional);
    (params, ParamStructure::ByName)
}

fn param(param: &ParamDescription) -> Value {
    without_blanks(json!({
        "name": param.name(),
        "description": text(param.description()),
        "required": param.is_required(),
        "deprecated": param.schema().get("deprecated"),
        "schema": param.schema(),
        "x-aliases": list(param.aliases().iter().map(|alias| json!(alias))),
    }))
}

fn error(error: &ErrorDescription) -> Value {
    json!({ "code": error.code(), "message": error.message() })
}

/// An error object is the one place where OpenRPC allows no `x-` keys, so these stand beside it.
fn error_details(error: &ErrorDescription) -> Value {
    without_blanks(json!({
        "code": error.code(),
        "name": error.name(),
        "type": error.type_name(),
        "description": text(error.description()),
        "schema": error.data(),
    }))
}

fn list(items: impl ExactSizeIterator<Item = Value>) -> Option<Value> {
    (items.len() > 0).then(|| items.collect())
}

fn text(text: &str) -> Option<&str> {
    (!text.is_empty()).then_some(text)
}

fn without_blanks(mut object: Value) -> Value {
    if let Value::Object(members) = &mut object {
        members.retain(|_, member| !member.is_null());
    }
    object
}
