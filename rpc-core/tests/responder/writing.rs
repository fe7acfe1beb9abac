//! A result has the bytes that serde_json gives it, whatever its shape.

use std::collections::BTreeMap;
use std::net::Ipv4Addr;

use proptest::collection::{btree_map, vec};
use proptest::prelude::*;
use rpc_core::{Error, Responder};
use serde::Serialize;
use serde_json::value::RawValue;
use serde_json::{Value, json};

use crate::{call, seeded, wire};

#[derive(Clone, Debug, Serialize)]
enum Tree {
    Unit,
    #[serde(rename = "needs \"escapes\"\n")]
    Text(String),
    Scalars(bool, char, i128, u64, f32, f64, (), Marker, Ipv4Addr),
    Nothing(),
    Empty {},
    Fields {
        #[serde(rename = "back\\slash", skip_serializing_if = "Option::is_none")]
        first: Option<Box<Tree>>,
        second: Record,
    },
    List(Vec<Tree>),
    ByName(BTreeMap<String, Tree>),
    ByNumber(BTreeMap<i8, Pair>),
    Raw(Box<RawValue>, Value),
}

#[derive(Clone, Debug, Serialize)]
struct Marker;

#[derive(Clone, Debug, Serialize)]
struct Pair(Option<u8>, [u8; 0]);

#[derive(Clone, Debug, Serialize)]
struct Record {
    a_name_of_more_than_eight_bytes: String,
    #[serde(rename = "a long name with a\ttab")]
    bytes: std::ffi::CString,
}

/// Mostly plain, so that a character that needs an escape stands alone at any offset.
fn text() -> impl Strategy<Value = String> {
    "[ !#a-z\\x7fé€]{0,20}[\"\\\\\\x00-\\x1f]?[a-z]{0,10}"
}

fn tree() -> impl Strategy<Value = Tree> {
    let raw = RawValue::from_string(r#"{"a": [1.50, {}]}"#.into()).unwrap();
    let pair = any::<Option<u8>>().prop_map(|first| Pair(first, []));
    let leaf =
        prop_oneof![
            proptest::sample::select(vec![Tree::Unit, Tree::Nothing(), Tree::Empty {}]),
            text().prop_map(Tree::Text),
            any::<(bool, char, i128, u64, f32, f64)>().prop_map(
                |(a, b, c, d, e, f)| Tree::Scalars(a, b, c, d, e, f, (), Marker, 7.into())
            ),
            btree_map(any::<i8>(), pair, 0..3).prop_map(Tree::ByNumber),
            any::<f64>()
                .prop_map(move |number| Tree::Raw(raw.clone(), json!({ "n": [number, null] }))),
        ];
    leaf.prop_recursive(3, 16, 3, |inner| {
        let record = text()
            .prop_map(|name| Record { a_name_of_more_than_eight_bytes: name, bytes: c"ab".into() });
        prop_oneof![
            (proptest::option::of(inner.clone()), record)
                .prop_map(|(first, second)| Tree::Fields { first: first.map(Box::new), second }),
            vec(inner.clone(), 0..3).prop_map(Tree::List),
            btree_map(text(), inner, 0..3).prop_map(Tree::ByName),
        ]
    })
}

fn giving(result: impl Serialize + Clone + Send + Sync + 'static) -> Responder {
    let give = move |()| std::future::ready(Ok::<_, Error>(result.clone()));
    Responder::empty().function("give", give).build().unwrap()
}

proptest! {
    #![proptest_config(seeded(1000))]

    #[test]
    fn a_result_is_written_as_serde_json_writes_it(tree in tree()) {
        let json = serde_json::to_string(&tree).unwrap();
        let reply = wire(&giving(tree), r#"{"id":1,"method":"give"}"#);
        prop_assert_eq!(reply, format!(r#"{{"jsonrpc":"2.0","id":1,"result":{json}}}"#));
    }
}

#[test]
fn a_key_that_json_cannot_have_fails_the_call() {
    assert_eq!(call(&giving(BTreeMap::from([((1, 2), 3)])), "give", json!([])), -32603);
}
