//! `"@FROM:id(key)"`.

use proptest::collection::vec;
use proptest::prelude::*;
use rpc_core::{Builder, Error, Responder, rpc_method};
use serde_json::value::RawValue;
use serde_json::{Value, json};

use crate::{group, outcome, outcomes, request, seeded, send, wire};

#[rpc_method("echo", group = "references")]
fn echo(value: &RawValue) -> &RawValue {
    value
}

/// Adds its terms to `own`, after some waits. An `own` of zero fails.
#[rpc_method("add", group = "references")]
async fn add(own: u64, waits: u8, terms: Vec<u64>) -> Result<u64, Error> {
    for _ in 0..waits {
        smol::future::yield_now().await;
    }
    (own > 0).then(|| own + terms.iter().sum::<u64>()).ok_or(Error::new(1, "Zero"))
}

fn builder() -> Builder {
    group("references").references(true)
}

fn responder() -> Responder {
    builder().build().unwrap()
}

/// What `param` becomes in a batch whose entry with `id` gives `result`.
fn resolve(id: Value, result: &Value, param: Value) -> Value {
    let batch =
        json!([request("taker", "echo", json!([param])), request(id, "echo", json!([result]))]);
    outcome(&send(&responder(), batch)[0])
}

#[test]
fn a_key_is_a_member_an_index_or_a_path() {
    let result = json!({"a": {"0": null, "list": [7, {"b": true}]}, "a.list": "dotted", "é\"": 1});
    for (key, expected) in [
        ("", result.clone()),
        ("a.0", json!(null)),
        ("a.list.1.b", json!(true)),
        ("a.list", json!("dotted")),
        ("é\"", json!(1)),
        ("a.list.2", json!(-32003)),
        ("a.list.+0", json!(-32003)),
        ("a.list.0.deeper", json!(-32003)),
        ("a.", json!(-32003)),
    ] {
        assert_eq!(resolve(json!(1), &result, json!(format!("@FROM:1({key})"))), expected, "{key}");
    }
}

#[test]
fn only_a_whole_string_value_is_a_reference() {
    for text in [
        json!("x@FROM:1()"),
        json!("@FROM:1() "),
        json!("@FROM:1"),
        json!({"@FROM:1()": 0}),
        json!("@@x"),
    ] {
        assert_eq!(resolve(json!(1), &json!(5), text.clone()), text);
    }
    assert_eq!(resolve(json!("1"), &json!(5), json!({"k": [["@fRoM:1()"]]})), json!({"k": [[5]]}));
    assert_eq!(
        resolve(json!(1), &json!(5), json!(["@@FROM:x", "@@@FROM:1()"])),
        json!(["@FROM:x", "@@FROM:1()"])
    );
}

#[test]
fn references_are_text_until_turned_on() {
    let batch = json!([request(1, "echo", json!([5])), request(2, "echo", json!(["@FROM:1()"]))]);
    assert_eq!(
        outcomes(&send(&group("references").build().unwrap(), batch)),
        json!([5, "@FROM:1()"])
    );
}

#[test]
fn a_value_keeps_its_digits_and_a_reference_may_have_escapes() {
    let batch = r#"[{"id":1,"method":"echo","params":[{"n":18446744073709551617.10}]},
        {"id":2,"method":"echo","params":["\u0040FROM:1(n)"]}]"#;
    assert!(wire(&responder(), batch).ends_with(r#""id":2,"result":18446744073709551617.10}]"#));
}

#[test]
fn an_unusable_source_is_explained() {
    let echo = |id: Value, param| request(id, "echo", json!([param]));
    for (others, why) in [
        (vec![echo(json!(1), ""), echo(json!("1"), "")], "several entries"),
        (vec![json!({"id": 1})], "gave no result"),
        (vec![echo(json!(1), "@FROM:2()")], "cycle"),
        (vec![], "no entry has this id"),
    ] {
        let batch = [vec![echo(json!(2), "@FROM:1()")], others].concat();
        let error = &send(&responder(), json!(batch))[0]["error"];
        let message = error["message"].as_str().unwrap();
        assert!(
            error["code"] == -32003 && message.contains("@FROM:1()") && message.contains(why),
            "{error}"
        );
    }
}

#[test]
fn a_chain_of_ten_thousand_resolves_against_request_order() {
    let link = |id: u32| match id {
        9_999 => request(id, "add", json!([1, 0, []])),
        _ => request(id, "add", json!([1, 0, [format!("@FROM:{}()", id + 1)]])),
    };
    let replies = send(&responder(), Value::from_iter((0..10_000).map(link)));
    assert_eq!(outcomes(&replies), Value::from_iter((1..=10_000).rev()));
}

#[test]
fn a_chain_that_grows_is_stopped_by_the_limits() {
    for (copies, limit) in [(2, "100000 bytes"), (1, "127 levels")] {
        let link =
            |id: u32| request(id, "echo", json!([vec![format!("@FROM:{}()", id - 1); copies]]));
        let batch = Value::from_iter(
            [request(0, "echo", json!([0]))].into_iter().chain((1..200).map(link)),
        );
        let reply = wire(&builder().max_request_size(100_000).build().unwrap(), batch.to_string());
        assert!(reply.contains(limit) && reply.len() < 150_000);
        assert_eq!(reply.matches("-32002").count(), 1);
    }
}

/// An entry's own term, its number of waits, and the ids that it refers to.
type Node = (u64, u8, Vec<usize>);

fn evaluate(nodes: &[Node], index: usize, path: &mut Vec<usize>) -> Result<u64, i32> {
    let (own, _, sources) = nodes.get(index).filter(|_| !path.contains(&index)).ok_or(-32003)?;
    path.push(index);
    let terms: Result<u64, _> = sources.iter().map(|&source| evaluate(nodes, source, path)).sum();
    path.pop();
    let terms = terms.map_err(|_| -32003)?;
    if *own == 0 { Err(1) } else { Ok(own + terms) }
}

proptest! {
    #![proptest_config(seeded(600))]

    #[test]
    fn any_graph_agrees_with_a_naive_evaluator(
        nodes in vec((0..9_u64, 0..3_u8, prop_oneof![Just(vec![]), vec(0..9_usize, 1..3)]), 1..10),
        concurrency in 1..5_usize,
    ) {
        let entry = |(id, (own, waits, sources)): (usize, &Node)| {
            let terms: Vec<_> = sources.iter().map(|source| format!("@FROM:{source}()")).collect();
            request(id, "add", json!([own * 10, waits, terms]))
        };
        let responder = builder().batch_concurrency(concurrency).build().unwrap();
        let replies = send(&responder, Value::from_iter(nodes.iter().enumerate().map(entry)));
        let expected = (0..nodes.len())
            .map(|index| evaluate(&nodes, index, &mut vec![]).map_or_else(Value::from, |sum| json!(sum * 10)));
        prop_assert_eq!(outcomes(&replies), Value::from_iter(expected));
    }
}
