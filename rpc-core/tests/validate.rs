//! `#[param(validate)]`, and the names under which broken rules are reported.

#![allow(dead_code, reason = "the types here are only validated")]

use std::cell::Cell;
use std::collections::BTreeMap;

use futures::executor::block_on;
use garde::Validate;
use rpc_core::{Builder, Responder, rpc_method};
use serde::Deserialize;
use serde_json::{Value, json};

fn send(builder: Builder, method: &str, params: Value) -> Value {
    let request = json!({"id": 1, "method": method, "params": params}).to_string();
    block_on(builder.build().unwrap().respond(request.as_bytes())).to_value().unwrap()
}

#[track_caller]
fn paths_in(reply: &Value) -> Vec<&str> {
    assert_eq!(reply["error"]["code"], -32602, "{reply}");
    let problems = reply["error"]["data"]["problems"].as_array().unwrap();
    let mut paths: Vec<_> = problems.iter().map(|it| it["path"].as_str().unwrap()).collect();
    paths.sort_unstable();
    paths
}

#[track_caller]
fn assert_paths(method: &str, params: Value, expected: &[&str]) {
    let reply = send(Responder::builder(), method, params);
    assert_eq!(paths_in(&reply), expected, "{reply}");
}

/// Declares a method whose one param, `it`, is validated.
macro_rules! validating {
    ($function:ident, $name:literal, $type:ty) => {
        #[rpc_method($name)]
        fn $function(#[param(validate)] it: $type) {
            drop(it);
        }
    };
}

#[derive(Deserialize, Validate)]
struct SignUp {
    #[garde(length(min = 3), ascii)]
    login: String,
    #[garde(range(min = 18))]
    age: u8,
}

#[rpc_method("signUp")]
fn sign_up(
    #[param(validate)] form: SignUp,
    #[param(validate, rename = "with")] friend: Option<SignUp>,
) -> String {
    friend.unwrap_or(form).login
}

#[rpc_method("whole")]
fn whole(#[param(whole, validate)] form: SignUp) -> u8 {
    form.age
}

#[test]
fn a_valid_form_reaches_the_handler() {
    assert_eq!(
        send(Responder::builder(), "signUp", json!([{"login": "sam", "age": 18}]))["result"],
        "sam"
    );
}

#[test]
fn every_broken_rule_of_every_param_is_in_one_error() {
    let params = json!([{"login": "é", "age": 3}, {"login": "kim", "age": 4}]);
    assert_paths("signUp", params.clone(), &["form.age", "form.login", "form.login", "with.age"]);
    let reply = send(Responder::builder(), "signUp", params);
    assert!(reply["error"]["message"].as_str().unwrap().contains("form.age: lower than 18"));
}

#[test]
fn a_struct_sent_by_position_is_named_by_position() {
    assert_paths("whole", json!({"login": "sam", "age": 3}), &["age"]);
    assert_paths("whole", json!(["sam", 3]), &["params[1]"]);
}

#[derive(Deserialize, Validate)]
#[serde(rename_all = "camelCase")]
struct Order {
    #[garde(dive)]
    #[serde(default)]
    order_lines: Vec<Line>,
    #[garde(dive)]
    #[serde(default)]
    by_depot: BTreeMap<String, Line>,
    #[garde(required)]
    #[serde(alias = "buyer")]
    customer_id: Option<u32>,
    #[garde(length(min = 2))]
    #[serde(alias = "comment")]
    gift_note: Option<String>,
}

#[derive(Deserialize, Validate)]
#[serde(rename_all = "SCREAMING-KEBAB-CASE")]
struct Line {
    #[garde(range(min = 1))]
    unit_count: u32,
    #[garde(length(min = 1))]
    r#type: Option<String>,
}
validating!(order, "order", Order);

#[test]
fn rename_all_is_followed_through_lists_and_maps() {
    let order = json!({
        "customerId": 1,
        "orderLines": [{"UNIT-COUNT": 1}, {"UNIT-COUNT": 0, "TYPE": ""}],
        "byDepot": {"a_b": {"UNIT-COUNT": 1}, "aB": {"UNIT-COUNT": 0}},
    });
    let expected =
        ["it.byDepot.aB.UNIT-COUNT", "it.orderLines[1].TYPE", "it.orderLines[1].UNIT-COUNT"];
    assert_paths("order", json!([order]), &expected);
}

#[test]
fn an_alias_is_named_as_it_was_sent() {
    assert_paths("order", json!([{"buyer": null, "comment": "x"}]), &["it.buyer", "it.comment"]);
}

#[test]
fn a_field_that_was_left_out_has_its_wire_name_and_not_that_of_an_ignored_key() {
    assert_paths("order", json!([{"customer_id": 1}]), &["it.customerId"]);
}

#[derive(Deserialize, Validate)]
struct Renamed {
    #[garde(skip)]
    note: Option<u8>,
    #[garde(length(min = 3, max = 8))]
    #[serde(rename = "user")]
    login: String,
    #[garde(length(min = 3))]
    #[serde(rename = "pass")]
    secret: String,
    #[garde(range(min = 18, max = 65))]
    #[serde(rename = "years")]
    age: u8,
    #[garde(prefix("#"))]
    #[serde(rename = "rgb")]
    colour: String,
    #[garde(required)]
    #[serde(rename = "mail")]
    email: Option<String>,
    #[garde(dive, length(max = 2_000))]
    #[serde(rename = "kids", default)]
    children: Vec<Renamed>,
}
validating!(renamed, "renamed", Renamed);

fn sound() -> Value {
    json!({"user": "sam", "pass": "sam", "years": 30, "rgb": "#fff", "mail": "a"})
}

fn with(mut object: Value, key: &str, value: Value) -> Value {
    object[key] = value;
    object
}

#[test]
fn an_explicit_rename_is_found_by_what_its_rule_follows() {
    let all_broken = json!({"user": "x", "pass": "x", "years": 3, "rgb": "red"});
    assert_paths(
        "renamed",
        json!([all_broken]),
        &["it.mail", "it.pass", "it.rgb", "it.user", "it.years"],
    );
    for (key, value) in
        [("user", json!("x")), ("pass", json!("x")), ("years", json!(99)), ("rgb", json!("red"))]
    {
        assert_paths("renamed", json!([with(sound(), key, value)]), &[&format!("it.{key}")]);
    }
}

#[test]
fn explicit_renames_are_found_at_depth_in_a_long_list() {
    let kids = vec![with(sound(), "years", json!(3)); 2_000];
    let mut expected: Vec<_> = (0..2_000).map(|at| format!("it.kids[{at}].years")).collect();
    expected.sort_unstable();
    let reply = send(Responder::builder(), "renamed", json!([with(sound(), "kids", json!(kids))]));
    assert!(paths_in(&reply) == expected, "{}", reply["error"]["message"]);
}

#[derive(Deserialize, Validate)]
struct Team {
    #[garde(length(min = 3))]
    #[serde(rename = "title")]
    login: String,
    #[garde(dive)]
    #[serde(rename = "captain")]
    leader: SignUp,
}
validating!(team, "team", Team);

#[test]
fn a_renamed_field_is_not_taken_for_its_namesake_in_a_nested_struct() {
    let team = json!({"title": "x", "captain": {"login": "sam", "age": 3}});
    assert_paths("team", json!([team]), &["it.captain.age", "it.title"]);
}

#[test]
fn a_renamed_list_that_is_too_long_is_found() {
    assert_paths(
        "renamed",
        json!([with(sound(), "kids", json!(vec![sound(); 2_001]))]),
        &["it.kids"],
    );
}

#[derive(Deserialize, Validate)]
#[serde(rename_all = "camelCase")]
struct Address {
    #[garde(length(min = 2))]
    address: String,
    #[garde(prefix("Z"))]
    zip_code: String,
    #[garde(length(min = 2))]
    #[serde(rename = "town")]
    city: String,
    #[garde(required)]
    house_number: Option<u8>,
}

#[derive(Deserialize, Validate)]
struct Parcel {
    #[garde(range(max = 30))]
    #[serde(rename = "kg")]
    weight: u8,
    #[garde(dive)]
    #[serde(flatten)]
    address: Address,
}
validating!(parcel, "parcel", Parcel);

#[test]
fn a_flattened_struct_is_no_step_of_the_path() {
    let parcel = json!({"kg": 31, "address": "", "zipCode": "1", "town": ""});
    assert_paths(
        "parcel",
        json!([parcel]),
        &["it.address", "it.houseNumber", "it.kg", "it.town", "it.zipCode"],
    );
}

#[derive(Deserialize, Validate)]
struct Login(#[garde(length(min = 3))] String);

#[derive(Deserialize, Validate)]
struct Tags(#[garde(length(max = 2), inner(length(min = 1)))] Vec<String>);

#[derive(Deserialize, Validate)]
enum External {
    Wrapped(#[garde(dive)] Line),
    #[serde(rename_all = "camelCase")]
    Fields {
        #[garde(range(min = 1))]
        page_size: u8,
    },
    Pair(#[garde(range(min = 1))] u8, #[garde(range(min = 1))] u8),
}

#[derive(Deserialize, Validate)]
#[serde(tag = "type")]
enum Internal {
    Wrapped(#[garde(dive)] Line),
}

#[derive(Deserialize, Validate)]
#[serde(tag = "type", content = "data")]
enum Adjacent {
    Wrapped(#[garde(dive)] Line),
}
validating!(newtypes, "newtypes", (Login, Vec<Tags>));
validating!(tags, "tags", Vec<Tags>);
validating!(external, "external", Vec<External>);
validating!(tagged, "tagged", (Internal, Adjacent));

#[test]
fn a_newtype_is_no_step_of_the_path() {
    assert_paths("newtypes", json!([["x", [["a", ""]]]]), &["it[0]", "it[1][0][1]"]);
    assert_paths("tags", json!([[["", "b", "c"]]]), &["it[0]", "it[0][0]"]);
}

#[test]
fn a_variant_is_a_step_where_the_data_has_one() {
    let line = json!({"UNIT-COUNT": 0});
    let variants = json!([{"Wrapped": line}, {"Fields": {"pageSize": 0}}, {"Pair": [1, 0]}]);
    let expected = ["it[0].Wrapped.UNIT-COUNT", "it[1].Fields.pageSize", "it[2].Pair[1]"];
    assert_paths("external", json!([variants]), &expected);

    let tagged = json!([{"type": "Wrapped", "UNIT-COUNT": 0}, {"type": "Wrapped", "data": line}]);
    assert_paths("tagged", json!([tagged]), &["it[0].UNIT-COUNT", "it[1].data.UNIT-COUNT"]);
}

thread_local!(static CHECKS: Cell<usize> = const { Cell::new(0) });

fn never(text: &str, (): &()) -> garde::Result {
    CHECKS.set(CHECKS.get() + 1);
    assert!(!text.is_empty(), "a rule that panics on a value that no caller sent");
    Err(garde::Error::new("never right"))
}

#[derive(Deserialize, Validate)]
struct Opaque {
    #[garde(custom(never))]
    #[serde(rename = "a")]
    first: String,
    #[garde(skip)]
    #[serde(flatten)]
    others: BTreeMap<String, String>,
}
validating!(opaque, "opaque", Opaque);

#[test]
fn a_field_that_cannot_be_told_keeps_its_rust_name_after_a_bounded_search() {
    let others = (0..500).map(|n| (format!("k{n}"), json!("x"))).collect();
    assert_paths("opaque", json!([with(others, "a", json!("x"))]), &["it.first"]);
    assert!((2..=257).contains(&CHECKS.get()), "{}", CHECKS.get());
}

#[cfg(feature = "dto")]
mod lenient {
    use rpc_dto::{Converter, Rule};

    use super::*;

    #[rpc_method("loose", lenient)]
    fn loose(#[param(validate)] it: Renamed, #[param(validate)] form: SignUp) {
        drop((it, form));
    }

    #[test]
    fn rules_run_on_coerced_values_and_name_the_keys_that_a_converter_renamed() {
        let converter =
            Converter::new().for_type::<SignUp>(Rule::new().rename_key("login", "nick"));
        let params = json!([with(sound(), "years", json!("3")), {"nick": 1, "age": "17"}]);
        let reply = send(Responder::builder().converter(converter), "loose", params);
        assert_eq!(paths_in(&reply), ["form.age", "form.nick", "it.years"]);
    }
}

#[derive(Deserialize, Validate)]
struct Counts(#[garde(inner(range(min = 1)))] Vec<u8>);

validating!(counts, "counts", Counts);

#[test]
fn past_ten_thousand_broken_rules_the_rest_are_counted() {
    let reply = send(Responder::builder(), "counts", json!([vec![0; 10_500]]));
    let problems = reply["error"]["data"]["problems"].as_array().unwrap();
    assert_eq!((problems.len(), &problems[9999]["path"]), (10_001, &json!("it[9999]")));
    assert_eq!(
        problems[10_000],
        json!({"path": "it", "message": "500 more broken rules are not listed"})
    );
}

/// A renamed field is found partly by how garde words a broken rule.
#[test]
fn the_words_of_gardes_that_naming_goes_by_have_not_changed() {
    #[derive(garde::Validate)]
    struct Broken {
        #[garde(contains("x"), ip, ascii, alphanumeric, prefix("x"), suffix("x"), length(max = 1))]
        text: &'static str,
        #[garde(required)]
        absent: Option<u8>,
    }
    let report = garde::Validate::validate(&Broken { text: "é!", absent: None }).unwrap_err();
    let mut messages = Vec::from_iter(report.iter().map(|(_, error)| error.message()));
    messages.sort_unstable();
    let expected = [
        r#"does not contain "x""#,
        r#"does not end with "x""#,
        "length is greater than 1",
        "not a valid IP address",
        "not alphanumeric",
        "not ascii",
        "not set",
        r#"value does not begin with "x""#,
    ];
    assert_eq!(messages, expected);
}

fn even(number: &u8, _: &()) -> garde::Result {
    if number.is_multiple_of(2) { Ok(()) } else { Err(garde::Error::new("odd")) }
}

#[derive(Deserialize, garde::Validate)]
#[serde(rename_all = "camelCase")]
struct Seat {
    #[garde(range(min = 1))]
    row_number: u8,
}

const MOST: u8 = 100;

#[rpc_method("ruled", rename_all = "camelCase", group = "ruled")]
fn ruled(
    #[param(validate(range(min = 2, max = MOST), custom(even)))] page_size: u8,
    #[param(validate(range(max = 5_000_000_000)))] offset: Option<u64>,
    #[param(validate(length(chars, equal = 3), prefix("a."), ascii), default = "")] code: &str,
    #[param(validate(inner(length(max = 2), inner(ipv4))))] hosts: Option<Vec<String>>,
    #[param(validate(length(min = 2), dive), default)] seats: &[Seat],
) -> usize {
    let _ = (page_size, offset, code, hosts);
    seats.len()
}

fn ask_ruled(method: &str, params: Value) -> Value {
    let responder = Responder::empty().group("ruled").build().unwrap();
    let request = json!({"id": 1, "method": method, "params": params}).to_string();
    block_on(responder.respond(request)).to_value().unwrap()
}

#[test]
fn an_arguments_own_rules_are_all_reported() {
    assert_eq!(ask_ruled("ruled", json!([2]))["result"], 0);
    let valid =
        json!([100, 5_000_000_000_u64, "a.b", ["127.0.0.1"], [{"rowNumber": 1}, {"rowNumber": 2}]]);
    assert_eq!(ask_ruled("ruled", valid)["result"], 2);

    let broken =
        json!([101, 5_000_000_001_u64, "é", ["127.0.0.1", "x", "127.0.0.2"], [{"rowNumber": 0}]]);
    let reply = ask_ruled("ruled", broken);
    let problems = reply["error"]["data"]["problems"].as_array().unwrap();
    let paths: Vec<_> = problems.iter().map(|problem| problem["path"].as_str().unwrap()).collect();
    let expected =
        "pageSize pageSize offset code code code hosts hosts[1] seats seats[0].rowNumber";
    assert_eq!(paths.join(" "), expected);
    assert_eq!([&problems[0]["message"], &problems[1]["message"]], ["greater than 100", "odd"]);
}

#[test]
fn an_arguments_own_rules_are_in_its_schema() {
    let document = ask_ruled("rpc.discover", json!([]));
    let params = &document["result"]["methods"][1]["params"];
    let [size, offset, code, hosts] = [0, 1, 2, 3].map(|at| &params[at]["schema"]);
    assert_eq!(
        [&size["minimum"], &size["maximum"], &offset["maximum"]],
        [2, 100, 5_000_000_000_u64]
    );
    let expected = json!({"type": "string", "minLength": 3, "maxLength": 3, "pattern": r"^a\.", "default": ""});
    assert_eq!(*code, expected);
    assert_eq!((&hosts["maxItems"], &hosts["items"]["format"]), (&json!(2), &json!("ipv4")));
}
