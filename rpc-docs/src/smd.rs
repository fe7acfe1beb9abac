//! The Service Mapping Description, as the PHP libraries write it.

use std::collections::BTreeMap;

use rpc_core::{Catalogue, MethodDescription, ParamDescription, ParamStructure};
use serde::Serialize;
use serde_json::value::{RawValue, to_raw_value};
use serde_json::{Value, json};

use crate::Site;

const ENVELOPE: &str = "JSON-RPC-2.0";
const TRANSPORT: &str = "POST";

pub(crate) struct ServiceMap {
    description: String,
    services: Box<RawValue>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Document<'a> {
    transport: &'a str,
    envelope: &'a str,
    content_type: &'a str,
    #[serde(rename = "SMDVersion")]
    version: &'a str,
    description: &'a str,
    target: &'a str,
    services: &'a RawValue,
    methods: &'a RawValue,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Service<'a> {
    envelope: &'a str,
    transport: &'a str,
    name: &'a str,
    #[serde(skip_serializing_if = "str::is_empty")]
    description: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    deprecated: Option<bool>,
    parameters: Vec<Parameter<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    additional_parameters: Option<bool>,
    returns: Value,
}

#[derive(Serialize)]
struct Parameter<'a> {
    r#type: Value,
    /// A client sends by name whatever has one.
    #[serde(skip_serializing_if = "Option::is_none")]
    name: Option<&'a str>,
    optional: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    default: Option<&'a Value>,
    #[serde(skip_serializing_if = "str::is_empty")]
    description: &'a str,
}

impl ServiceMap {
    pub(crate) fn of(catalogue: &Catalogue) -> Self {
        let methods = catalogue.methods().iter();
        let services: BTreeMap<_, _> =
            methods.map(|method| (method.name(), service(catalogue, method))).collect();
        let description = Some(catalogue.description()).filter(|text| !text.is_empty());
        Self {
            description: description.unwrap_or(catalogue.title()).to_owned(),
            services: to_raw_value(&services).expect("all keys are text"),
        }
    }

    pub(crate) fn document(&self, site: &Site) -> String {
        let document = Document {
            transport: TRANSPORT,
            envelope: ENVELOPE,
            content_type: "application/json",
            version: "2.0",
            description: &self.description,
            target: &site.path,
            services: &self.services,
            methods: &self.services,
        };
        serde_json::to_string(&document).expect("all keys are text")
    }
}

fn service<'a>(catalogue: &Catalogue, method: &'a MethodDescription) -> Service<'a> {
    let type_of = |schema| match &type_names(catalogue, schema)[..] {
        [name] => json!(name),
        union => json!(union),
    };
    let parameter = |param: &'a ParamDescription| Parameter {
        r#type: type_of(param.schema()),
        name: (method.param_structure() != ParamStructure::ByPosition).then(|| param.name()),
        optional: !param.is_required(),
        default: param.schema().get("default"),
        description: param.description(),
    };
    Service {
        envelope: ENVELOPE,
        transport: TRANSPORT,
        name: method.name(),
        description: method.description(),
        deprecated: method.is_deprecated().then_some(true),
        parameters: method.params().iter().map(parameter).collect(),
        additional_parameters: (method.other_params().is_some() || method.has_tail())
            .then_some(true),
        returns: type_of(method.result()),
    }
}

/// The SMD types that a schema allows: at least one, and `any` only alone.
pub(crate) fn type_names<'a>(catalogue: &'a Catalogue, schema: &'a Value) -> Vec<&'a str> {
    let (mut names, mut followed, mut pending) = (Vec::new(), Vec::new(), vec![schema]);
    while let Some(schema) = pending.pop() {
        let list = |keyword: &str| schema[keyword].as_array();
        if let Some(kind) = schema.get("type") {
            let kinds = kind.as_array().map_or(std::slice::from_ref(kind), Vec::as_slice);
            names.extend(kinds.iter().filter_map(Value::as_str));
        } else if let Some(reference) = schema["$ref"].as_str() {
            if !followed.contains(&reference) {
                followed.push(reference);
                pending.push(catalogue.resolve(reference).unwrap_or(&Value::Null));
            }
        } else if let Some(variants) = list("oneOf").or(list("anyOf")) {
            pending.extend(variants.iter().rev());
        } else if let Some(parts) = list("allOf") {
            pending.extend(parts.first());
        } else {
            return vec!["any"];
        }
    }
    let mut distinct = Vec::new();
    for name in names.into_iter().map(|name| if name == "number" { "float" } else { name }) {
        if !distinct.contains(&name) {
            distinct.push(name);
        }
    }
    if distinct.is_empty() { vec!["any"] } else { distinct }
}
