//! The catalogue as an OpenRPC document. What OpenRPC has no word for is under `x-` keys.

use serde_json::{Value, json};

use super::{Catalogue, MethodDescription, ParamDescription, ParamStructure};

pub(super) fn document(catalogue: &Catalogue) -> Value {
    json!({
        "openrpc": "1.3.2",
        "info": without_blanks(json!({
            "title": catalogue.title(),
            "version": catalogue.version(),
            "description": text(catalogue.description()),
        })),
        "methods": catalogue.methods().iter().map(method).collect::<Value>(),
        "components": { "schemas": catalogue.schemas },
    })
}

fn method(method: &MethodDescription) -> Value {
    let mut params: Vec<_> = method.params().iter().collect();
    let mut structure = method.param_structure();
    // OpenRPC wants the required params first. Moved there, they are no longer at their positions.
    let is_optional = |param: &&ParamDescription| !param.is_required();
    if structure != ParamStructure::ByPosition && !params.is_sorted_by_key(is_optional) {
        params.sort_by_key(is_optional);
        structure = ParamStructure::ByName;
    }
    let subscription = method.events.as_ref().map(|events| {
        json!({ "notify": events.notify, "unsubscribe": events.unsubscribe, "schema": events.schema })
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
        "params": params.into_iter().map(param).collect::<Value>(),
        "result": { "name": "result", "schema": method.result() },
        "x-other-params": method.other_params().map(param),
        "x-scope": method.scope(),
        "x-subscription": subscription,
    }))
}

fn param(param: &ParamDescription) -> Value {
    without_blanks(json!({
        "name": param.name(),
        "description": text(param.description()),
        "required": param.is_required(),
        "deprecated": param.schema().get("deprecated"),
        "schema": param.schema(),
    }))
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
