//! `lenient` methods, and the responder's converter.

use std::collections::BTreeMap;

use chrono::{DateTime, Utc};
use futures::executor::block_on;
use rpc_core::{Builder, Responder, rpc_method};
use rpc_dto::{Converter, DateFormat, Rule};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use serde_json::{Value, json};

#[derive(Deserialize, Serialize)]
#[serde(rename_all = "camelCase")]
struct User {
    id: u32,
    name: String,
    #[serde(default)]
    active: bool,
    balance: Option<f64>,
    created_at: Option<DateTime<Utc>>,
    #[serde(default)]
    friends: Vec<User>,
}

#[rpc_method("load", lenient)]
fn load(user: User) -> User {
    user
}

#[rpc_method("strict")]
fn strict(user: User) -> User {
    user
}

#[rpc_method("whole", lenient)]
async fn whole(#[param(whole)] user: User) -> u32 {
    user.id
}

#[rpc_method("kinds", lenient, blocking)]
fn kinds(
    limit: Option<u8>,
    #[param(default = true)] sorted: bool,
    #[param(rest)] others: BTreeMap<String, i8>,
) -> Value {
    json!([limit, sorted, others])
}

#[rpc_method("borrow", lenient)]
fn borrow(name: &str, tags: Vec<&str>, raw: &RawValue) -> String {
    format!("{name} {} {raw}", tags.join("+"))
}

#[rpc_method("digits", lenient)]
fn digits(
    wide: Option<u128>,
    narrow: Option<u64>,
    text: Option<String>,
    real: Option<f64>,
) -> String {
    format!("{wide:?} {narrow:?} {text:?} {real:?}")
}

#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(untagged)]
enum Reading {
    Series { values: Vec<u32> },
    Flag(bool),
}

#[rpc_method("readings", lenient)]
fn readings(readings: Vec<Reading>) -> Vec<Reading> {
    readings
}

fn send(builder: Builder, method: &str, params: impl ToString) -> Value {
    let request = format!(r#"{{"id":1,"method":"{method}","params":{}}}"#, params.to_string());
    let responder = builder.build().unwrap();
    block_on(responder.respond(request.as_bytes())).to_value().unwrap()
}

#[track_caller]
fn result(method: &str, params: impl ToString) -> Value {
    let reply = send(Responder::builder(), method, params);
    reply.get("result").unwrap_or_else(|| panic!("{reply}")).clone()
}

#[track_caller]
fn problem(method: &str, params: impl ToString) -> String {
    let reply = send(Responder::builder(), method, params);
    assert_eq!(reply["error"]["code"], -32602, "{reply}");
    reply["error"]["message"].as_str().unwrap().replace("Invalid params: ", "")
}

#[test]
fn loose_scalars_and_a_timestamp_are_coerced() {
    let user = json!({"id": "1", "name": 42, "active": "yes", "balance": "199.90", "createdAt": 1693765788, "surplus": 0});
    let expected = json!({"id": 1, "name": "42", "active": true, "balance": 199.9, "createdAt": "2023-09-03T18:29:48Z", "friends": []});
    assert_eq!(result("load", json!([user])), expected);
}

#[test]
fn coercion_reaches_nested_collections() {
    let friend =
        json!({"id": "2", "name": "b", "active": 0, "createdAt": "2025-05-09T20:00:00+03:00"});
    let user = result("load", json!({"user": {"id": 1.0, "name": "a", "friends": [friend]}}));
    assert_eq!((&user["id"], &user["friends"][0]["id"]), (&json!(1), &json!(2)));
    assert_eq!(user["friends"][0]["createdAt"], "2025-05-09T17:00:00Z");
}

#[test]
fn text_that_looks_like_a_date_stays_text() {
    let user = result("load", json!([{"id": 1, "name": "2023-09-03", "createdAt": "2023-09-03"}]));
    assert_eq!(
        (&user["name"], &user["createdAt"]),
        (&json!("2023-09-03"), &json!("2023-09-03T00:00:00Z"))
    );
}

#[test]
fn a_value_that_would_be_guessed_is_refused_with_its_path() {
    let lossy = json!({"user": {"id": 1, "name": "a", "friends": [{"id": "1.5", "name": "b"}]}});
    assert_eq!(
        problem("load", lossy),
        r#"user.friends[0].id: invalid type: string "1.5", expected u32"#
    );
    let ambiguous = json!([{"id": 1, "name": "a", "createdAt": "03/09/2023"}]);
    assert!(problem("load", ambiguous).starts_with("user.createdAt: "));
}

#[test]
fn a_missing_or_repeated_field_reads_as_in_a_strict_method() {
    for params in [r#"[{"id": 1}]"#, r#"[{"id": 1, "id": 2, "name": "a"}]"#] {
        assert_eq!(problem("load", params), problem("strict", params));
    }
}

#[test]
fn every_kind_of_param_is_coerced() {
    assert_eq!(result("whole", json!({"id": "7", "name": 1})), 7);
    assert_eq!(
        result("kinds", json!({"limit": "5", "sorted": "off", "x": "-1"})),
        json!([5, false, {"x": -1}])
    );
    assert_eq!(result("kinds", json!([])), json!([null, true, {}]));
}

#[test]
fn borrowed_params_take_escapes_and_numbers() {
    assert_eq!(result("borrow", r#"["a\tb", ["c"], {"x": 1.50}]"#), "a\tb c {\"x\": 1.50}");
    assert_eq!(result("borrow", r#"[42, ["c", 1.5], 0]"#), "42 c+1.5 0");
}

#[test]
fn a_long_number_is_kept_or_refused_but_never_rounded() {
    const LONG: &str = "18446744073709551617";
    let expected = format!(r#"Some({LONG}) None Some("{LONG}") Some(1e20)"#);
    assert_eq!(
        result("digits", format!("[{LONG}, null, {LONG}, 100000000000000000000]")),
        expected
    );
    assert!(problem("digits", format!(r#"{{"narrow": {LONG}}}"#)).starts_with("narrow: "));
    assert!(problem("digits", r#"{"narrow": 1.00000000000000000001}"#).starts_with("narrow: "));
}

#[test]
fn a_params_schema_reaches_more_loose_values_than_trial_could() {
    let texts: Vec<_> = (0..2_000).map(|n| n.to_string()).collect();
    let expected = json!([{"values": Vec::from_iter(0..2_000)}, true]);
    assert_eq!(result("readings", json!([[{"values": texts}, "on"]])), expected);
}

#[test]
fn the_converter_serves_lenient_methods_in_both_directions_and_no_others() {
    let rule = Rule::new().rename_key("name", "login").hide_key("balance");
    let converter = Converter::new().dates(DateFormat::Timestamp).for_type::<User>(rule);
    let call = |method, user| {
        send(Responder::builder().converter(converter.clone()), method, json!([user]))
    };

    let reply = call("load", json!({"id": 1, "login": "sam", "createdAt": "2023-09-03"}));
    let expected =
        json!({"id": 1, "login": "sam", "active": false, "createdAt": 1693699200, "friends": []});
    assert_eq!(reply["result"], expected);

    assert_eq!(call("strict", json!({"id": 1, "name": "sam"}))["result"]["name"], "sam");
    assert_eq!(call("strict", json!({"id": "1", "name": "sam"}))["error"]["code"], -32602);
}

#[test]
fn a_rule_that_fails_is_the_callers_fault_only_on_the_way_in() {
    let call = |rule| {
        let builder =
            Responder::builder().converter(Converter::new().for_field::<User>("id", rule));
        send(builder, "load", json!([{"id": 1, "name": "a"}]))["error"].clone()
    };
    let incoming = call(Rule::new().incoming(|_, _| Err("retired id".into())));
    assert_eq!(incoming["message"], "Invalid params: user.id: retired id");

    let outgoing = call(Rule::new().outgoing(|_, _| Err("secret".into())));
    assert_eq!(outgoing["code"], -32603);
    assert!(!outgoing.to_string().contains("secret"));
}

#[derive(Deserialize, Serialize, JsonSchema)]
struct Position {
    lat: f64,
    floor: u8,
}

#[derive(Deserialize, Serialize, JsonSchema)]
struct Nearby {
    #[serde(flatten)]
    position: Option<Position>,
}

#[rpc_method("nearby", lenient)]
fn nearby(query: Nearby, weights: Option<BTreeMap<String, f32>>) -> Value {
    json!([query, weights])
}

#[test]
fn a_long_decimal_rounds_into_a_float_as_in_a_strict_method() {
    const THIRD: &str = "0.33333333333333333333";
    let user = result("load", format!(r#"[{{"id": "1", "name": {THIRD}, "balance": {THIRD}}}]"#));
    assert_eq!((&user["name"], &user["balance"]), (&json!(THIRD), &json!(1.0 / 3.0)));
    assert_eq!(
        result(
            "nearby",
            format!(r#"[{{"lat": {THIRD}, "floor": "2"}}, {{"a": {THIRD}, "b": "1"}}]"#)
        ),
        json!([{"lat": 1.0 / 3.0, "floor": 2}, {"a": 1.0f32 / 3.0, "b": 1.0}])
    );
    assert!(problem("digits", format!(r#"{{"real": "{THIRD}"}}"#)).ends_with("without loss"));
}

#[test]
fn a_maps_repeated_key_is_taken_as_in_a_strict_method_but_never_past_a_rule() {
    assert_eq!(result("nearby", r#"[{}, {"a": 1, "a": 2}]"#), json!([{}, {"a": 2.0}]));

    let converter = Converter::new().for_type::<User>(Rule::new().drop_key("active"));
    let user = r#"[{"id": 1, "name": "a", "active": true, "x": 1, "x": 2}]"#;
    assert_eq!(
        send(Responder::builder().converter(converter), "load", user)["error"]["code"],
        -32602
    );
}

#[test]
fn the_words_of_serdes_that_borrowed_params_go_by_have_not_changed() {
    let number = json!(1);
    let text = rpc_dto::from_data::<&str>(&number).unwrap_err();
    assert!(text.message().ends_with("expected a borrowed string"), "{text}");
    let raw = rpc_dto::from_data::<&RawValue>(&number).unwrap_err();
    assert!(raw.message().ends_with("expected raw value"), "{raw}");
}

#[rpc_method("nulls", lenient, group = "nulls")]
fn nulls(
    #[param(default = vec![1])] list: Vec<u8>,
    #[param(default = 2)] n: u8,
    note: Option<Option<u8>>,
) -> String {
    format!("{list:?} {n} {note:?}")
}

#[test]
fn the_rules_on_null_hold_for_loose_params_too() {
    let responder = Responder::empty().group("nulls").build().unwrap();
    let request = r#"{"id":1,"method":"nulls","params":[null,null,null]}"#;
    let reply = futures::executor::block_on(responder.respond(request)).to_value().unwrap();
    assert_eq!(reply["result"], "[1] 2 Some(None)");
}
