//! Each kind of change, and its verdict. The interop suite `diff` checks random ones with Ajv.

use rpc_docs::Severity::{self, Breaking, Safe, Warning};
use rpc_docs::{Changes, diff};
use serde_json::{Value, json};

use crate::{document, read};

/// Compares two forms of the method `m`.
fn methods(mut old: Value, mut new: Value) -> Changes {
    (old["name"], new["name"]) = ("m".into(), "m".into());
    let [old, new] = [old, new].map(|method| read(&document(json!([method]), json!({}))));
    diff(&old, &new)
}

fn worst(changes: &Changes) -> Option<Severity> {
    changes.iter().map(|change| change.severity()).max()
}

fn taking(schema: &Value) -> Value {
    json!({ "params": [{ "name": "p", "schema": schema }] })
}

fn giving(schema: &Value) -> Value {
    json!({ "result": { "name": "r", "schema": schema } })
}

fn sending(schema: &Value) -> Value {
    json!({ "x-subscription": { "notify": "n", "unsubscribe": "u", "schema": schema } })
}

/// A name that ends in `?` is that of an optional field.
fn object(fields: &[(&str, &str)]) -> Value {
    let mut object = json!({ "type": "object", "properties": {} });
    for (name, kind) in fields {
        object["properties"][name.trim_end_matches('?')] = json!({ "type": kind });
    }
    object["required"] = fields.iter().map(|it| it.0).filter(|it| !it.ends_with('?')).collect();
    object
}

fn params(structure: &str, names: &[&str]) -> Value {
    let param = |name: &&str| json!({ "name": name.trim_end_matches('?'), "required": !name.ends_with('?') });
    json!({ "paramStructure": structure, "params": names.iter().map(param).collect::<Value>() })
}

fn variant(tag: &str) -> Value {
    json!({ "type": "object", "properties": { "kind": { "const": tag } }, "required": ["kind"] })
}

#[test]
fn a_map_that_becomes_a_struct_narrows_at_its_fields() {
    let map = json!({ "type": "object", "additionalProperties": true });
    let changes = methods(taking(&map), taking(&object(&[("a?", "string")])));
    assert_eq!(worst(&changes), Some(Breaking));
}

#[test]
fn a_param_may_widen_and_a_result_or_an_event_may_narrow() {
    let list = |items| json!({ "type": "array", "items": { "type": items } });
    let map = |values| json!({ "type": "object", "additionalProperties": { "type": values } });
    for (narrow, wide) in [
        (json!({ "type": "integer" }), json!({ "type": "number" })),
        (json!({ "type": "string" }), json!({ "type": ["string", "null"] })),
        (json!({ "type": "string" }), json!({ "anyOf": [{ "type": "string" }, list("null")] })),
        (json!({ "type": "string" }), json!(true)),
        (json!({ "enum": ["a"] }), json!({ "enum": ["a", "b"] })),
        (json!({ "enum": ["a"] }), json!({ "type": "string" })),
        (json!({ "maximum": 9 }), json!({ "maximum": 10 })),
        (json!({ "exclusiveMinimum": 0 }), json!({ "minimum": 0 })),
        (json!({ "maximum": u64::MAX - 1 }), json!({ "maximum": u64::MAX })),
        (json!({ "minLength": 2 }), json!({ "minLength": 1 })),
        (json!({ "pattern": "^a" }), json!({})),
        (json!({ "uniqueItems": true }), json!({})),
        (
            json!({ "type": "integer", "x-format": "int32" }),
            json!({ "type": "integer", "x-format": "int64" }),
        ),
        (list("integer"), list("number")),
        (map("integer"), map("number")),
        (
            json!({ "required": ["a"], "additionalProperties": { "type": "null" } }),
            json!({ "required": ["a"] }),
        ),
        (object(&[("a", "integer")]), object(&[("a", "number")])),
        (object(&[("a", "string")]), object(&[("a?", "string")])),
        (json!({ "oneOf": [variant("a")] }), json!({ "oneOf": [variant("b"), variant("a")] })),
    ] {
        let verdicts = |wrap: fn(&Value) -> Value| {
            [(&narrow, &wide), (&wide, &narrow)].map(|(a, b)| worst(&methods(wrap(a), wrap(b))))
        };
        assert_eq!(verdicts(taking), [Some(Safe), Some(Breaking)], "{narrow} to {wide}");
        assert_eq!(verdicts(giving), [Some(Breaking), Some(Safe)], "{narrow} to {wide}");
        assert_eq!(verdicts(sending), [Some(Breaking), Some(Safe)], "{narrow} to {wide}");
    }
}

#[test]
fn another_way_to_say_the_same_is_no_change() {
    let (string, none) = (json!({ "type": "string" }), json!({ "type": "null" }));
    let both = object(&[("a", "string"), ("b", "null")]);
    for (one, other) in [
        (json!({ "type": ["string", "null"] }), json!({ "oneOf": [none, string] })),
        (json!({ "enum": ["a", "b"] }), json!({ "oneOf": [{ "const": "b" }, { "const": "a" }] })),
        (json!({ "type": "boolean" }), json!({ "enum": [false, true] })),
        (json!({ "const": 1 }), json!({ "const": 1.0 })),
        (json!({ "type": "string", "description": "Old." }), json!({ "allOf": [string] })),
        (both, json!({ "allOf": [object(&[("a", "string")]), object(&[("b", "null")])] })),
        (json!({ "items": [string] }), json!({ "prefixItems": [string] })),
        (
            json!({ "type": "integer", "exclusiveMinimum": 0 }),
            json!({ "type": "integer", "minimum": 1 }),
        ),
        (json!({ "type": "integer", "minimum": 1, "maximum": 2 }), json!({ "enum": [1, 2] })),
        (json!({ "type": "string", "nullable": true }), json!({ "type": ["string", "null"] })),
    ] {
        for wrap in [taking, giving] {
            assert_eq!(methods(wrap(&one), wrap(&other)).to_string(), "", "{one} to {other}");
        }
    }
}

#[test]
fn names_matter_unless_params_go_by_position_and_places_unless_they_go_by_name() {
    // The verdicts are for "either", "by-name" and "by-position".
    let (breaks, safe) = (Some(Breaking), Some(Safe));
    let cases: [(&[&str], _); 8] = [
        (&["a", "b?", "c?"], [safe; 3]),
        (&["a?", "b?"], [safe; 3]),
        (&["a"], [breaks; 3]),
        (&["a", "b"], [breaks; 3]),
        (&["a", "b?", "c"], [breaks; 3]),
        (&["z", "b?"], [breaks, breaks, safe]),
        (&["b?", "a"], [breaks, None, breaks]),
        (&["a", "c?", "b?"], [breaks, safe, breaks]),
    ];
    for (new, expected) in cases {
        let verdicts = ["either", "by-name", "by-position"]
            .map(|by| worst(&methods(params(by, &["a", "b?"]), params(by, new))));
        assert_eq!(verdicts, expected, "{new:?}");
    }
}

#[test]
fn a_param_is_where_x_position_says_and_answers_to_its_aliases() {
    let mut listed = params("by-name", &["b", "a?"]);
    (listed["params"][0]["x-position"], listed["params"][1]["x-position"]) = (1.into(), 0.into());
    assert!(methods(params("either", &["a?", "b"]), listed).is_empty());

    let mut renamed = params("either", &["z"]);
    renamed["params"][0]["x-aliases"] = json!(["a"]);
    assert_eq!(worst(&methods(params("either", &["a"]), renamed.clone())), Some(Safe));
    assert_eq!(worst(&methods(renamed, params("either", &["z"]))), Some(Breaking));
}

#[test]
fn each_finding_is_a_line_that_says_what_changed_where_and_whom_it_breaks() {
    let one = object(&[("id", "integer")]);
    let nested = |kind| json!({ "type": "array", "items": object(&[("a b", kind)]) });
    let events = |notify| json!({ "x-subscription": { "notify": notify, "unsubscribe": "u" } });
    let errors = json!({ "errors": [{ "code": 7, "message": "No" }] });
    for (old, new, expected) in [
        (
            json!({}),
            json!({ "x-scope": "admin" }),
            r#"breaking: m: now needs the scope "admin"; breaks callers that lack it"#,
        ),
        (json!({ "x-scope": "admin" }), json!({}), "safe: m: no longer needs a scope"),
        (
            params("either", &["a"]),
            params("by-name", &["a"]),
            "breaking: m: params: are no longer taken by position; \
             breaks callers that send params by position",
        ),
        (
            events("a"),
            events("b"),
            r#"breaking: m: subscription.notify: went from "a" to "b"; breaks every subscriber"#,
        ),
        (
            giving(&one),
            giving(&object(&[])),
            "breaking: m: result.id: was removed; breaks callers that read it",
        ),
        (giving(&object(&[])), giving(&one), "safe: m: result.id: was added"),
        (
            taking(&object(&[])),
            taking(&one),
            "breaking: m: params.p.id: was added, and is required; \
             breaks callers that leave it out",
        ),
        (
            taking(&nested("number")),
            taking(&nested("integer")),
            "breaking: m: params.p[][\"a b\"]: no longer takes a fraction; \
             breaks callers that send such a value",
        ),
        (
            giving(&json!({ "oneOf": [variant("a"), variant("b")] })),
            giving(&json!({ "oneOf": [variant("a"), variant("b"), variant("c")] })),
            "breaking: m: result: can now be the variant \"c\"; \
             breaks callers that expect only the old values",
        ),
        (
            taking(&json!({ "default": 20 })),
            taking(&json!({ "default": 50 })),
            "warning: m: params.p: the default went from 20 to 50; \
             may break callers that leave it out",
        ),
        (
            errors.clone(),
            json!({}),
            "warning: m: errors[7]: is no longer declared; may break callers that act on that code",
        ),
        (
            json!({}),
            errors,
            "warning: m: errors[7]: is a new error code; may break callers that handle each code",
        ),
    ] {
        assert_eq!(methods(old, new).to_string(), format!("{expected}\n"));
    }
}

#[test]
fn what_cannot_be_decided_is_a_warning_that_says_so() {
    for (old, new) in [
        (json!({ "pattern": "^a+$" }), json!({ "pattern": "^a*$" })),
        (json!({ "not": { "const": 1 } }), json!({ "not": { "const": 2 } })),
        (json!({ "const": "a" }), json!({ "type": "string", "pattern": "^a" })),
    ] {
        let changes = methods(taking(&old), taking(&new));
        assert_eq!(worst(&changes), Some(Warning), "{changes}");
        assert!(changes.to_string().contains("cannot decide"), "{changes}");
    }
}

#[test]
fn a_recursive_type_is_compared_by_structure_under_any_name() {
    let tree = |name: &str, label: &str| {
        let own = json!({ "$ref": format!("#/components/schemas/{name}") });
        let mut node = object(&[("label", label)]);
        node["properties"]["children"] = json!({ "type": "array", "items": own });
        let method = json!({ "name": "m", "result": { "name": "r", "schema": own } });
        read(&document(json!([method]), json!({ name: node })))
    };
    assert!(diff(&tree("Node", "integer"), &tree("Folder", "integer")).is_empty());
    let changes = diff(&tree("Node", "integer"), &tree("Folder", "number"));
    let found: Vec<_> = changes.iter().map(|it| (it.severity(), it.method(), it.path())).collect();
    assert_eq!(found, [(Breaking, Some("m"), "result.label")]);
}

#[test]
fn a_name_cannot_start_a_line_or_steer_a_terminal() {
    let old = read(&document(json!([{ "name": "a\nsafe: \u{1b}[2J" }]), json!({})));
    let text = diff(&old, &read(&document(json!([]), json!({})))).to_string();
    assert!(text.starts_with(r"breaking: a\nsafe: \u{1b}[2J: the method was removed"), "{text}");
}
