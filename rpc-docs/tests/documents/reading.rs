//! Reading anybody's OpenRPC document, and refusing what is none.

use rpc_docs::{OpenRpc, TypeScriptOptions, diff, typescript};
use serde_json::{Map, Value, json};

use crate::{document, read};

fn refusal(text: impl AsRef<[u8]>) -> String {
    OpenRpc::parse(text).unwrap_err().to_string()
}

fn giving(schema: Value, schemas: Value) -> Value {
    document(json!([{ "name": "get", "result": { "name": "it", "schema": schema } }]), schemas)
}

fn named(name: impl std::fmt::Display) -> Value {
    json!({ "$ref": format!("#/components/schemas/{name}") })
}

#[test]
fn what_is_not_openrpc_is_refused_with_its_cause_and_place() {
    let methods = |methods| document(methods, json!({})).to_string();
    for (text, expected) in [
        ("{\n  \"openrpc\": }".into(), "not JSON: expected value at line 2 column 14"),
        (String::new(), "not JSON: EOF"),
        ("[]".into(), "not OpenRPC: there is no `openrpc` at the top"),
        (r#"{"openapi": "3.1.0"}"#.into(), "not OpenRPC: there is no `openrpc`"),
        (r#"{"openrpc": "1.3.2"}"#.into(), "not OpenRPC: there is no `methods`"),
        (methods(json!({})), "expected an array, at #/methods"),
        (methods(json!([{}])), "`name` is missing, at #/methods/0"),
        (methods(json!([{ "name": "a" }, { "name": "a" }])), "the same name, at #/methods/1"),
        (
            methods(json!([{ "name": "a", "params": [{ "name": "b", "schema": 1 }] }])),
            "a boolean, at #/methods/0/params/0/schema (the method \"a\")",
        ),
        (giving(json!({ "type": "int" }), json!({})).to_string(), "\"int\" is no type"),
    ] {
        assert!(refusal(&text).contains(expected), "{}", refusal(&text));
    }
}

#[test]
fn a_ref_that_leads_nowhere_is_refused() {
    let at = "at #/methods/0/result/schema (the method \"get\")";
    for (schema, schemas, cause, place) in [
        (named("Gone"), json!({}), "\"#/components/schemas/Gone\" points at nothing", at),
        (json!({ "$ref": "types.json#/A" }), json!({}), "never fetched", at),
        (json!({ "$ref": "http://127.0.0.1:9/a" }), json!({}), "never fetched", at),
        (named("A"), json!({ "A": named("A") }), "circular", "#/components/schemas/A"),
        (
            named("A"),
            json!({ "A": { "anyOf": [named("B")] }, "B": { "allOf": [named("A")] } }),
            "circular",
            "#/components/schemas/A",
        ),
    ] {
        let message = refusal(giving(schema, schemas).to_string());
        assert!(message.contains(cause) && message.contains(place), "{message}");
    }
    let looped = json!([{ "name": "a", "params": [{ "$ref": "#/methods/0/params/0" }] }]);
    assert!(refusal(document(looped, json!({})).to_string()).contains("circular"));
}

#[test]
fn a_ref_may_be_escaped_and_may_stand_for_a_param_or_an_error() {
    let mut shared = document(
        json!([{
            "name": "a",
            "params": [{ "$ref": "#/components/contentDescriptors/P" }],
            "errors": [{ "$ref": "#/components/errors/E" }],
        }]),
        json!({ "a/b c": { "type": "string" } }),
    );
    shared["components"]["contentDescriptors"] =
        json!({ "P": { "name": "p", "schema": named("a~1b%20c") } });
    shared["components"]["errors"] = json!({ "E": { "code": 1, "message": "No" } });
    let plain = json!([{
        "name": "a",
        "params": [{ "name": "p", "schema": { "type": "string" } }],
        "errors": [{ "code": 1, "message": "No" }],
    }]);
    assert!(diff(&read(&shared), &read(&document(plain, json!({})))).is_empty());
}

#[test]
fn every_encoding_that_powershell_writes_gives_the_same_client() {
    let text = document(json!([{ "name": "größe.📦" }]), json!({})).to_string();
    let client = |bytes: &[u8]| typescript(&OpenRpc::parse(bytes).unwrap(), &Default::default());
    let expected = client(text.as_bytes());
    for text in [format!("\u{feff}{text}\r\n"), text.clone()] {
        assert_eq!(client(text.as_bytes()), expected);
        for unit in [u16::to_le_bytes, u16::to_be_bytes] {
            assert_eq!(client(&text.encode_utf16().flat_map(unit).collect::<Vec<_>>()), expected);
        }
    }
    assert!(refusal(b"{\"a\": \"\xff\"}").contains("not UTF-8 at byte 7"));
    assert!(refusal(b"\xff\xfe{\0\n\0\0\xd8").contains("UTF-16 text is broken at line 2"));
}

#[test]
fn a_saved_reply_to_discovery_is_a_document() {
    let document = giving(json!({ "type": "string" }), json!({}));
    let reply = json!({ "jsonrpc": "2.0", "id": 1, "result": document });
    assert!(diff(&read(&reply), &read(&document)).is_empty());
}

/// Each type uses the next one twice, so to unfold them would take 2^2000 steps.
#[test]
fn a_long_chain_of_shared_types_takes_neither_stack_nor_time() {
    let chain = |end: &str| {
        let link = |at: usize| {
            let fields = json!({ "left": named(at + 1), "right": named(at + 1) });
            (at.to_string(), json!({ "type": "object", "properties": fields }))
        };
        let mut schemas: Map<_, _> = (0..2000).map(link).collect();
        schemas.insert("2000".into(), json!({ "type": end }));
        read(&giving(named(0), schemas.into()))
    };
    let (old, new) = (chain("integer"), chain("number"));
    assert_eq!(diff(&old, &new).iter().count(), 1);
    assert!(typescript(&old, &TypeScriptOptions::new()).contains("type Type2000 = number;"));
}

#[test]
fn aliases_that_nest_too_deep_are_refused() {
    let mut schemas: Map<_, _> = (0..5000).map(|at| (at.to_string(), named(at + 1))).collect();
    schemas.insert("5000".into(), true.into());
    assert!(refusal(giving(named(0), schemas.into()).to_string()).contains("more than 128 deep"));
}
