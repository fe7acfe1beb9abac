//! Calls as a client writes them.

use std::collections::BTreeMap;

use futures::executor::block_on;
use proptest::prelude::*;
use rpc_core::__private::outgoing::{arg, arg_with, extras, named, positional, tail};
use rpc_core::{Arg, Call, Error, Responder};
use serde::Serializer;
use serde_json::{Value, json};

fn params<T>(call: Call<T>) -> String {
    let request: Value = serde_json::from_str(&call.to_request(None).unwrap()).unwrap();
    request.get("params").map_or("none".to_owned(), Value::to_string)
}

fn echo(params: Value) -> Call<Value> {
    Call::new("echo").params(params)
}

/// The results of `calls` in order, from a server that echoes params.
fn results(calls: &[Call<Value>], references: bool) -> Vec<Value> {
    let echo = async |params: Value| Ok::<_, Error>(params);
    let server = Responder::empty().references(references).function("echo", echo).build().unwrap();
    let mut results = BTreeMap::new();
    for (message, ids) in Call::to_batch(calls, 7).unwrap() {
        let reply = block_on(server.respond(message)).into_bytes().unwrap();
        let replies = match serde_json::from_slice(&reply).unwrap() {
            Value::Array(replies) => replies,
            reply => vec![reply],
        };
        assert_eq!(replies.iter().map(|it| it["id"].as_u64().unwrap()).collect::<Vec<_>>(), ids);
        results.extend(ids.into_iter().zip(replies.iter().map(|it| it["result"].clone())));
    }
    results.into_values().collect()
}

#[test]
fn params_are_an_array_an_object_or_absent() {
    let call = || Call::<()>::new("a\"b");
    assert_eq!(call().to_request(None).unwrap(), r#"{"jsonrpc":"2.0","method":"a\"b"}"#);
    assert_eq!(params(call().params(())), "none");
    assert_eq!(params(call().params((1, "x"))), r#"[1,"x"]"#);
    assert_eq!(params(call().params(json!({"a": 1}))), r#"{"a":1}"#);
    let scalar = call().params("x").to_request(None).unwrap_err();
    assert!(scalar.message().contains("write one param as `[value]`"), "{scalar}");
}

#[test]
fn generated_arguments_go_by_name_or_by_position() {
    let fill = |call| {
        let call = arg(arg(arg(call, 2, "c", &3), 0, "a", "x"), 2, "c", &4);
        tail(arg_with(call, 3, "d", |it| it.serialize_bool(true)), 5, "rest", &[8, 9])
    };
    assert_eq!(params(fill(named::<()>("m"))), r#"{"a":"x","c":4,"d":true,"rest":[8,9]}"#);
    assert_eq!(params(fill(positional("m"))), r#"["x",null,4,true,null,8,9]"#);
    assert_eq!(params(named::<()>("m")), "none");
    assert_eq!(params(tail(positional::<()>("m"), 1, "rest", &[0; 0])), "[]");
    let others = json!({"y": 1});
    assert_eq!(params(extras(arg(named::<()>("m"), 0, "a", &0), 1, &others)), r#"{"a":0,"y":1}"#);
    assert!(extras(positional::<()>("m"), 0, &others).to_request(None).is_err());
}

#[test]
fn an_argument_that_cannot_be_serialized_is_named() {
    let call = arg(named::<()>("m"), 0, "grid", &BTreeMap::from([((1, 2), 3)]));
    let error = call.to_request(Some(1)).unwrap_err();
    assert_eq!(error.message(), "Invalid params for m: grid: key must be a string");
}

#[test]
fn arguments_are_inferred_without_annotations() {
    fn pass<T: ?Sized>(value: impl Arg<T>) -> Value {
        serde_json::to_value(value).unwrap()
    }
    let source = Call::<u8>::new("source");
    assert_eq!([pass::<u8>(5), pass::<Option<u8>>(5), pass::<Option<u8>>(Some(5))], [5, 5, 5]);
    assert_eq!(pass::<Option<String>>(None), Value::Null);
    assert_eq!([pass::<String>("a"), pass::<str>("a"), pass::<Option<&str>>("a")], ["a"; 3]);
    assert_eq!(pass::<Vec<String>>(["a"]), pass::<[String]>(vec!["a".to_owned()]));
    assert_eq!(pass::<Option<u8>>(source.result()), pass::<u8>(source.result()));
    assert_eq!(pass::<Option<u8>>(source.field("id")), pass::<str>(source.field("id")));
}

#[test]
fn a_reference_is_filled_in_at_any_depth_and_its_lookalike_is_not() {
    let source = echo(json!({"user": {"id": 5}}));
    let id = source.field::<u8>("user.id");
    let dependent = echo(json!([{"id": id}, source.result(), "@FROM:8(user)"]));
    let filled = json!([{"id": 5}, {"user": {"id": 5}}, "@FROM:8(user)"]);
    assert_eq!(results(&[dependent, source], true)[0], filled);
}

#[test]
fn a_reference_needs_its_source_in_the_batch_once() {
    let source = echo(json!([1]));
    let dependent = echo(json!([source.result()]));
    assert!(dependent.to_request(Some(1)).unwrap_err().message().contains("in a batch"));
    let refusal = |calls: &[_]| Call::to_batch(calls, 1).unwrap_err().to_string();
    assert!(refusal(&[dependent.clone(), echo(json!([1]))]).contains("not in the batch"));
    assert!(refusal(&[source.clone(), source, dependent]).contains("twice"));
}

proptest! {
    #![proptest_config(crate::seeded(256))]

    #[test]
    fn text_arrives_unchanged(
        texts in prop::collection::vec(r#"@{0,3}(FROM:|from:|F)[78"\\]?\(?0?\)?"#, 1..4),
    ) {
        let sent: Vec<_> = texts.iter().map(|text| json!([text, { text: text }])).collect();
        let mut calls: Vec<_> = sent.iter().cloned().map(echo).collect();
        prop_assert_eq!(&results(&calls, false), &sent);
        prop_assert_eq!(&results(&calls, true), &sent);
        calls.push(echo(json!([calls[0].result()])));
        prop_assert_eq!(&results(&calls, true)[..sent.len()], &sent[..]);
    }
}
