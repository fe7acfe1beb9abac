use rpc_core::{Responder, rpc_method};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use crate::{documents, site};

#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(untagged)]
enum Loose {
    Count(u8),
    Ratio(f32),
    Large(u64),
    Many(Vec<Loose>),
}

#[derive(Deserialize, JsonSchema)]
struct Point {}

#[derive(Deserialize)]
struct Opaque;

/// Has one of each.
#[rpc_method("mixed", group = "smd")]
#[deprecated]
fn mixed(
    #[state] _state: &u8,
    /// Whom for.
    name: String,
    #[param(default = true)] loud: bool,
    point: Option<Point>,
    opaque: Opaque,
    #[param(rest)] others: Map<String, Value>,
) -> Loose {
    let _ = (name, loud, point, opaque, others);
    Loose::Count(1)
}

#[rpc_method("nothing", group = "smd")]
fn nothing() {}

fn smd() -> Value {
    let builder = Responder::empty().group("smd").state(0_u8).description("About.");
    serde_json::from_str(&documents(builder).smd(&site())).unwrap()
}

#[test]
fn the_head_names_the_target_and_the_map_is_there_twice() {
    let smd = smd();
    let expected = json!({
        "transport": "POST", "envelope": "JSON-RPC-2.0", "contentType": "application/json",
        "SMDVersion": "2.0", "description": "About.", "target": "/v1/api",
        "services": smd["methods"], "methods": smd["services"],
    });
    assert_eq!(smd, expected);
    assert_eq!(smd["services"]["ping"]["returns"], "string");
}

#[test]
fn a_method_with_nothing_to_say_has_only_the_fixed_members() {
    let expected = json!({
        "envelope": "JSON-RPC-2.0", "transport": "POST", "name": "nothing",
        "parameters": [], "returns": "null",
    });
    assert_eq!(smd()["services"]["nothing"], expected);
}

#[test]
fn params_keep_their_positions_and_a_union_is_a_list() {
    let expected = json!({
        "envelope": "JSON-RPC-2.0", "transport": "POST", "name": "mixed",
        "description": "Has one of each.", "deprecated": true,
        "parameters": [
            { "type": "string", "name": "name", "optional": false, "description": "Whom for." },
            { "type": "boolean", "name": "loud", "optional": true, "default": true },
            { "type": ["object", "null"], "name": "point", "optional": true },
            { "type": "any", "name": "opaque", "optional": false },
        ],
        "additionalParameters": true,
        "returns": ["integer", "float", "array"],
    });
    assert_eq!(smd()["services"]["mixed"], expected);
}

#[rpc_method("sum", group = "smd-positions")]
fn sum(#[param(rest)] terms: Vec<u8>) -> usize {
    terms.len()
}

#[test]
fn params_that_go_by_position_have_no_names_and_a_tail_takes_more() {
    let add = async |(a, b): (u8, bool)| Ok::<_, rpc_core::Error>((a, b));
    let builder = Responder::empty().group("smd-positions").function("add", add);
    let smd: Value = serde_json::from_str(&documents(builder).smd(&site())).unwrap();
    let unnamed = |kind| json!({ "type": kind, "optional": false });
    assert_eq!(
        smd["services"]["add"]["parameters"],
        json!([unnamed("integer"), unnamed("boolean")])
    );
    assert_eq!(smd["services"]["add"].get("additionalParameters"), None);
    assert_eq!(smd["services"]["sum"]["additionalParameters"], true);
}
