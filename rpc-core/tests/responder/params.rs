//! Binding params to arguments.

use std::borrow::Cow;
use std::collections::{BTreeMap, HashMap};

use rpc_core::{Context, Error, Method, Params, Responder, async_trait, rpc_method};
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use serde_json::{Value, json};

use crate::{call, group, request, send, wire};

#[derive(Deserialize, Serialize)]
struct Label<'a> {
    text: &'a str,
}

type Maybe = Option<u8>;

#[rpc_method("borrow", group = "params")]
async fn borrow<'a>(
    one: &'a str,
    some: Option<&str>,
    many: &[&str],
    label: Label<'_>,
    cow: Cow<'a, str>,
) -> String {
    [one, some.unwrap_or("-"), &many.concat(), label.text, &cow].join("|")
}

#[rpc_method("defaults", group = "params")]
fn defaults(
    #[param(default = "text")] text: String,
    #[param(default = 2 + 3)] number: u64,
    #[param(default)] list: &[u8],
    #[param(default = Some(1))] given: Maybe,
    aliased: Maybe,
) -> Value {
    json!([text, number, list, given, aliased])
}

const NAME: &str = "constant";
const BYTES: &[u8] = &[9];

#[rpc_method("lent", group = "params")]
fn lent(
    bytes: Option<&[u8]>,
    span: Option<&Span>,
    #[param(default = NAME)] name: String,
    #[param(default = BYTES)] more: &[u8],
    #[param(default = None)] choice: Option<Result<u8, u8>>,
) -> Value {
    json!([bytes, span.map(|span| span.from), name, more, choice])
}

#[rpc_method("tail", group = "params")]
fn tail(first: u8, #[param(rest)] words: Vec<&str>) -> Value {
    json!([first, words])
}

#[rpc_method("extras", group = "params")]
fn extras(first: Option<u8>, #[param(rest)] others: HashMap<String, u8>) -> Value {
    json!([first, others])
}

#[derive(Deserialize)]
struct Span {
    from: u8,
    to: (u8, u8),
}

#[rpc_method("whole", group = "params")]
fn whole(#[param(whole)] Span { from, to }: Span) -> u8 {
    from + to.0 + to.1
}

#[rpc_method("nested", group = "params")]
fn nested(#[param(rename = "by-name")] spans: BTreeMap<String, Vec<Span>>) -> usize {
    spans.len()
}

#[rpc_method("digits", group = "params")]
fn digits(wide: i128, real: f64, raw: &RawValue) -> (i128, f64, &RawValue) {
    (wide, real, raw)
}

#[rpc_method("me", group = "params")]
fn me(#[context] context: &Context) -> Value {
    json!([context.method(), context.id().map(|id| id.as_json())])
}

struct ByHand;

#[async_trait]
impl Method for ByHand {
    fn name(&self) -> &str {
        "byHand"
    }

    async fn call(&self, params: Params<'_>, _: &Context) -> Result<Value, Error> {
        Ok(match params.is_named() {
            true => json!([params.get::<u8>("a")?, params.get::<Maybe>("b")?]),
            false => json!([params.at::<u8>(0)?, params.at::<Maybe>(1)?]),
        })
    }
}

fn responder() -> Responder {
    let builder = group("params").method(Box::new(ByHand) as Box<dyn Method>);
    let builder = builder.function("none", async |()| Ok::<_, Error>(0));
    builder.function("pair", async |(a, b): (u8, u8)| Ok::<_, Error>(a + b)).build().unwrap()
}

#[test]
fn borrowed_text_works_with_and_without_escapes() {
    for text in ["plain", "a \"quoted\"\nline"] {
        let params = json!([text, text, [text, "!"], { "text": text }, text]);
        assert_eq!(
            call(&responder(), "borrow", params),
            format!("{text}|{text}|{text}!|{text}|{text}")
        );
    }
}

#[test]
fn defaults_and_options_fill_what_is_left_out() {
    assert_eq!(call(&responder(), "defaults", json!({})), json!(["text", 5, [], 1, null]));
    let given = json!(["a", 1, [2], null, 3]);
    assert_eq!(call(&responder(), "defaults", given.clone()), given);
}

#[test]
fn optional_references_are_lent_and_constants_convert() {
    let given = json!([[1, 2], {"from": 3, "to": [0, 0]}]);
    assert_eq!(call(&responder(), "lent", given), json!([[1, 2], 3, "constant", [9], null]));
}

#[test]
fn catch_alls_take_what_is_left_over() {
    let responder = responder();
    assert_eq!(call(&responder, "tail", json!([1, "a\n", "b"])), json!([1, ["a\n", "b"]]));
    assert_eq!(call(&responder, "tail", json!({"words": ["a"], "first": 1})), json!([1, ["a"]]));
    assert_eq!(call(&responder, "extras", json!([1, 2])), json!([1, {"1": 2}]));
    assert_eq!(call(&responder, "extras", json!({"others": 2})), json!([null, {"others": 2}]));
}

#[test]
fn closures_and_trait_objects_read_params_in_either_form() {
    let responder = responder();
    for nothing in [json!(null), json!([]), json!({})] {
        assert_eq!(call(&responder, "none", nothing), 0);
    }
    assert_eq!(call(&responder, "pair", json!([1, 2])), 3);
    assert_eq!(call(&responder, "whole", json!([1, [2, 3]])), 6);
    assert_eq!(call(&responder, "byHand", json!([1])), json!([1, null]));
    assert_eq!(call(&responder, "byHand", json!({"b": 2, "a": 1})), json!([1, 2]));
}

#[test]
fn a_wrong_param_is_named_by_its_path() {
    for (method, params, path, said) in [
        ("nested", r#"[{"k":[{"from":1,"to":[1,256]}]}]"#, "by-name.k[0].to[1]", "expected u8"),
        ("nested", r#"[{"k":[{"from":1}]}]"#, "by-name.k[0].to", "missing"),
        ("nested", r#"[{"k":[{"from":1,"to":[1,2,3]}]}]"#, "by-name.k[0].to", "more items"),
        ("nested", r#"{"spans":{}}"#, "spans", "the method takes by-name"),
        ("whole", r#"{"from":"1"}"#, "from", "expected u8"),
        ("whole", "[]", "params", "2 elements"),
        ("whole", r#"{"from":1,"to":[1,2],"x":1,"x":2}"#, "x", "given twice"),
        ("tail", r#"[1,"a",2]"#, "words[1]", "string"),
        ("extras", r#"{"x":true}"#, "x", "expected u8"),
        ("extras", r#"{"x":1,"\u0078":1}"#, "x", "given twice"),
        ("extras", r#"{"$rpc.callback":1}"#, "$rpc.callback", "not turned on"),
        ("extras", r#"{"\u0024rpc.other":1}"#, "$rpc.other", "not turned on"),
        ("defaults", "[1]", "text", "expected a string"),
        ("defaults", r#"["\ud800"]"#, "text", "escape"),
        ("digits", "[1.5]", "wide", "expected an integer"),
        ("digits", r#"["1"]"#, "wide", "expected an integer"),
        ("lent", r#"{"choice":1}"#, "choice", "variant"),
        ("pair", r#"[1,"2"]"#, "params[1]", "expected u8"),
        ("byHand", "[]", "params[0]", "missing"),
        ("byHand", r#"{"a":1,"z":1,"z":1}"#, "z", "given twice"),
        ("ping", "[1]", "params[0]", "the method takes none"),
    ] {
        let reply =
            send(&responder(), format!(r#"{{"id":1,"method":"{method}","params":{params}}}"#));
        let (error, problem) = (&reply["error"], &reply["error"]["data"]["problems"][0]);
        assert_eq!((&error["code"], &problem["path"]), (&json!(-32602), &json!(path)), "{reply}");
        let message = error["message"].as_str().unwrap();
        assert!(
            message.contains(path) && message.contains(said) && !message.contains("column"),
            "{message}"
        );
    }
}

#[test]
fn an_error_does_not_repeat_a_huge_value() {
    let huge = "é".repeat(100_000);
    for message in [request(1, "pair", json!([huge, 1])), request(1, &huge, json!([]))] {
        assert!(wire(&responder(), message.to_string()).len() < 1500);
    }
}

#[test]
fn typed_values_keep_their_digits() {
    let values = "[-170141183460469231731687303715884105728,117.63331139400017,[1.10, 1e400]]";
    let reply = wire(&responder(), format!(r#"{{"id":1,"method":"digits","params":{values}}}"#));
    assert_eq!(reply, format!(r#"{{"jsonrpc":"2.0","id":1,"result":{values}}}"#));
}

#[test]
fn each_call_of_a_batch_sees_its_own_id_and_method() {
    let replies =
        send(&responder(), json!([request(1, "me", json!([])), request("b", "me", json!([]))]));
    assert_eq!(crate::outcomes(&replies), json!([["me", "1"], ["me", "\"b\""]]));
}
