use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::net::{IpAddr, Ipv6Addr};
use std::num::{NonZeroI8, NonZeroU32};
use std::time::Duration;

use garde::Validate;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rpc_core::{Error, MethodOptions, Responder, rpc_method};
use rpc_docs::Documents;
use schemars::{JsonSchema, Schema, SchemaGenerator};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value, json};

use crate::{documents, send};

#[derive(Deserialize, Serialize, JsonSchema, Validate)]
struct Rules {
    #[garde(length(min = 12))]
    long: String,
    #[garde(length(max = 2))]
    short: String,
    #[garde(range(min = 18))]
    age: u8,
    #[garde(range(max = -5))]
    debt: i64,
    #[garde(range(min = u64::MAX - 1))]
    huge: u64,
    #[garde(range(min = 0.1, max = 0.2))]
    ratio: f64,
    #[garde(length(min = 3))]
    distinct: BTreeSet<u8>,
    #[garde(contains("a.b"), length(min = 6))]
    dotted: String,
    #[garde(ipv6)]
    address: String,
    #[serde(default)]
    #[garde(range(min = 7))]
    broken_default: u8,
    #[garde(required, length(min = 5))]
    needed: Option<String>,
}

#[derive(Deserialize, Serialize, JsonSchema)]
enum Expression {
    Sum(Box<Expression>, Box<Expression>),
    Call { arguments: Vec<Expression>, next: Option<Box<Expression>> },
}

#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(tag = "kind")]
enum Shape {
    Circle { radius: f32 },
    Dot,
}

#[derive(Deserialize, Serialize, JsonSchema, PartialEq, Eq, Hash)]
enum Colour {
    Red,
    Green,
}

#[derive(Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Assorted {
    by_number: BTreeMap<i32, bool>,
    by_colour: HashMap<Colour, char>,
    pair: (IpAddr, Ipv6Addr),
    fixed: [NonZeroI8; 3],
    count: NonZeroU32,
    wait: Duration,
    either: Result<(), String>,
    anything: Value,
}

#[derive(Deserialize, Serialize, JsonSchema)]
struct Drawing {
    #[schemars(example = &"Sketch")]
    title: String,
    #[serde(flatten)]
    shape: Shape,
}

/// Has no `JsonSchema`.
#[derive(Deserialize, Serialize)]
struct Plain {
    address: IpAddr,
    friends: Vec<Plain>,
}

#[rpc_method("rules", group = "examples")]
fn rules(#[param(validate)] rules: Rules) -> Rules {
    rules
}

#[rpc_method("types", group = "examples")]
fn types(expression: Expression, assorted: Assorted, plain: Plain) -> impl Serialize {
    (expression, assorted, plain)
}

#[rpc_method("whole.variants", group = "examples")]
fn whole_variants(#[param(whole)] drawing: Drawing) -> Drawing {
    drawing
}

#[rpc_method("whole.plain", group = "examples")]
fn whole_plain(#[param(whole)] plain: Plain) -> Plain {
    plain
}

#[rpc_method("rest.tail", group = "examples")]
fn tail(#[param(default = 5)] first: u8, #[param(rest)] terms: Vec<u8>) -> (u8, Vec<u8>) {
    (first, terms)
}

#[rpc_method("rest.extras", group = "examples")]
fn extras(#[param(rest)] others: Map<String, Value>) -> usize {
    others.len()
}

async fn echo<T>(params: T) -> Result<T, Error> {
    Ok(params)
}

fn responder() -> Responder {
    let builder = Responder::empty().group("examples");
    let builder = builder
        .function("closure.tuple", echo::<(u8, String, Colour, Option<IpAddr>)>)
        .function("closure.struct", echo::<Plain>)
        .function("closure.list", echo::<Vec<f32>>)
        .function("closure.map", echo::<BTreeMap<String, u8>>)
        .function("closure.any", echo::<Value>)
        .function("closure.none", echo::<()>);
    builder.build().unwrap()
}

fn result_of_example(method: &str) -> Value {
    let responder = responder();
    let documents = Documents::new(responder.catalogue());
    let example = documents.example(method).unwrap();
    let reply = send(&responder, example);
    reply.get("result").unwrap_or_else(|| panic!("{example} got {reply}")).clone()
}

#[test]
fn the_example_of_every_kind_of_method_is_accepted() {
    let responder = responder();
    let documents = Documents::new(responder.catalogue());
    let methods = responder.catalogue().methods();
    assert_eq!(methods.len(), 13);
    for example in methods.iter().map(|method| documents.example(method.name()).unwrap()) {
        assert_eq!(send(&responder, example).get("error"), None, "{example}");
    }
}

#[test]
fn a_default_or_a_users_example_is_preferred() {
    assert_eq!(result_of_example("rest.tail"), json!([5, [1]]));
    assert_eq!(result_of_example("whole.variants")["title"], "Sketch");
}

#[test]
fn recursion_ends_where_a_value_can_be_left_out() {
    let expected = json!({ "Call": { "arguments": [], "next": null } });
    assert_eq!(result_of_example("types")[0], expected);
}

thread_local! {
    static SCHEMA: std::cell::RefCell<Value> = const { std::cell::RefCell::new(Value::Null) };
}

/// A type with whatever schema the test has put in [`SCHEMA`].
struct Chosen;

impl JsonSchema for Chosen {
    fn schema_name() -> std::borrow::Cow<'static, str> {
        "Chosen".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        SCHEMA.take().try_into().unwrap()
    }
}

fn example_of(schema: Value) -> Value {
    SCHEMA.set(schema);
    let builder = Responder::empty().options("ping", MethodOptions::new().param::<Chosen>("it"));
    let request: Value = serde_json::from_str(documents(builder).example("ping").unwrap()).unwrap();
    request["params"]["it"].clone()
}

#[test]
fn text_matches_its_pattern_at_each_length() {
    let patterns = [
        r"^[A-Z]{2}-\d+$",
        r"^(?:\w+\.)*[a-f0-9]{4}(x|yz)?$",
        r"^[^a-zA-Z0-9]+$",
        r"^[а-я]+$",
        r"\.rs$",
        r"^id_",
    ];
    for (pattern, min) in patterns.into_iter().flat_map(|it| [(it, 0), (it, 6), (it, 40)]) {
        let example = example_of(json!({ "type": "string", "pattern": pattern, "minLength": min }));
        let text = example.as_str().unwrap_or_else(|| panic!("nothing for {pattern} at {min}"));
        assert!(regex::Regex::new(pattern).unwrap().is_match(text), "{text} for {pattern}");
        assert!(text.chars().count() >= min, "{text} for {pattern} at {min}");
    }
}

#[test]
fn a_schema_that_nothing_reasonable_fits_gets_null() {
    let itself = json!({ "$ref": "#/accepted/Chosen" });
    for schema in [
        json!({ "type": "object", "properties": { "next": itself }, "required": ["next"] }),
        json!({ "type": "array", "minItems": u64::MAX }),
        json!({ "type": "string", "minLength": u64::MAX }),
        json!({ "type": "integer", "minimum": 2, "maximum": 1 }),
    ] {
        assert_eq!(example_of(schema.clone()), Value::Null, "{schema}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(5), ..ProptestConfig::with_cases(200) })]

    #[test]
    fn an_integer_is_a_multiple_within_its_bounds(min in -50_i64..50, step in 1_i64..9, slack in 0_i64..9) {
        let max = min + step + slack;
        let schema = json!({ "type": "integer", "exclusiveMinimum": min, "maximum": max, "multipleOf": step });
        let number = example_of(schema).as_i64().unwrap();
        prop_assert!(min < number && number <= max && number % step == 0, "{number}");
    }

    #[test]
    fn a_float_is_strictly_within_open_bounds(min in -9.0..9.0_f64, width in 0.001..9.0_f64) {
        let schema = json!({ "type": "number", "exclusiveMinimum": min, "exclusiveMaximum": min + width });
        let number = example_of(schema).as_f64().unwrap();
        prop_assert!(min < number && number < min + width, "{number}");
    }
}
