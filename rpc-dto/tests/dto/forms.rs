//! Forms as browsers, PHP, Rails and jQuery send them.

use std::collections::BTreeMap;

use rpc_dto::{Converter, ErrorKind, from_data, from_query};
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::{Value, json};

#[derive(Debug, Default, PartialEq, Deserialize, JsonSchema)]
#[serde(default)]
struct Form {
    agree: bool,
    news: Option<bool>,
    flags: Vec<bool>,
    ids: Vec<u32>,
    grid: Vec<Vec<u8>>,
    stock: BTreeMap<String, u8>,
    size: u8,
}

#[derive(Debug, Deserialize, JsonSchema)]
struct Flattened {
    #[serde(flatten)]
    form: Form,
}

#[derive(Debug, Deserialize, JsonSchema)]
struct Optional {
    #[serde(flatten)]
    form: Option<Form>,
}

/// Asserts that `query` reads as serde_json reads `clean`, also through serde's buffer.
#[track_caller]
fn assert_reads_as(query: &str, clean: Value) {
    let expected: Form = serde_json::from_value(clean).unwrap();
    assert_eq!(from_query::<Form>(query).unwrap(), expected);
    for converter in [Converter::new(), Converter::new().schema::<Flattened>().schema::<Optional>()]
    {
        assert_eq!(converter.from_query::<Flattened>(query).unwrap().form, expected);
        assert_eq!(converter.from_query::<Optional>(query).unwrap().form.unwrap(), expected);
    }
}

#[test]
fn a_checkbox_overrules_its_hidden_field() {
    assert_reads_as(
        "agree=0&agree=1&news=&news=on&flags=0&flags=1&ids=0&ids=1",
        json!({"agree": true, "news": true, "flags": [false, true], "ids": [0, 1]}),
    );
}

#[test]
fn no_other_repeat_is_settled_by_its_last_value() {
    for (query, path) in [
        ("size=0&size=1", "size"),
        ("agree=true&agree=false", "agree"),
        ("agree=maybe&agree=1", "agree"),
    ] {
        assert_eq!(from_query::<Form>(query).unwrap_err().path(), path);
    }
    assert!(from_data::<bool>(&json!(["0", "1"])).is_err());
}

#[test]
fn indexes_give_the_order_of_a_list_and_the_keys_of_a_map() {
    assert_reads_as(
        "ids[10]=3&ids[1]=1&ids[9]=2&grid[2][5]=7&grid[2][1]=6&grid[4]=8&stock[1]=1&stock[5]=2",
        json!({"ids": [1, 2, 3], "grid": [[6, 7], [8]], "stock": {"1": 1, "5": 2}}),
    );
    assert_reads_as("stock[0]=4&stock[1]=5", json!({"stock": {"0": 4, "1": 5}}));
    assert!(from_query::<Form>("ids[0]=1&ids[x]=2").is_err());
    assert!(from_data::<Vec<u8>>(&json!({"1": 1})).is_err());
}

#[test]
fn a_bad_element_is_named_by_the_index_that_was_sent() {
    assert_eq!(from_query::<Form>("grid[3][1]=1&grid[3][7]=x").unwrap_err().path(), "grid[3][7]");
}

#[test]
fn empty_brackets_follow_the_highest_index() {
    assert_eq!(from_query::<Value>("f[0][]=a&f[]=b").unwrap(), json!({"f": [["a"], "b"]}));
    assert_eq!(from_query::<Value>("f[]=a&f[1][]=b").unwrap(), json!({"f": ["a", ["b"]]}));
    assert_eq!(from_query::<Value>("f[5]=a&f[]=b").unwrap(), json!({"f": {"5": "a", "6": "b"}}));
    for query in
        ["f[]=a&f[x]=b", "f[0]=a&f[x]=b&f[]=c", "f[]=a&f[0]=b", "f[0]=a&f=b", "f[01]=a&f[]=b"]
    {
        assert_eq!(from_query::<Value>(query).unwrap_err().kind(), ErrorKind::Input, "{query}");
    }
}

#[test]
fn a_huge_index_is_only_a_place_in_the_order() {
    let huge = "9".repeat(50);
    assert_reads_as(&format!("ids[4000000000]=1&ids[]=2&ids[{huge}]=3"), json!({"ids": [1, 2, 3]}));
    let error = from_query::<Form>(&format!("ids[{huge}]=1&ids[]=2")).unwrap_err();
    assert_eq!(error.to_string(), "ids: an index is too high for `[]` to follow");
}
