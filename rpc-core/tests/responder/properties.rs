//! What holds for any message at all.

use futures::executor::block_on;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use rpc_core::{
    Context, Error, Middleware, Next, Output, Responder, Response, SingleRequest, async_trait,
    rpc_method,
};
use serde::de::IgnoredAny;
use serde_json::Value;

use crate::{group, seeded, wire};

#[rpc_method("add", group = "properties")]
fn add(a: i8, b: Option<i8>) -> Result<i8, Error> {
    a.checked_add(b.unwrap_or(1)).ok_or(Error::new(1, "Overflow"))
}

#[rpc_method("all", group = "properties")]
async fn all(#[param(rest)] others: serde_json::Map<String, Value>) -> Value {
    others.into()
}

/// Changes nothing, but makes every call take the general way.
struct Through;

#[async_trait]
impl Middleware for Through {
    async fn call(
        &self,
        request: SingleRequest<'_>,
        context: &Context,
        next: Next<'_>,
    ) -> Result<Output, Error> {
        next.run(request, context).await
    }
}

fn responder() -> Responder {
    group("properties").references(true).build().unwrap()
}

fn value() -> impl Strategy<Value = String> {
    let scalars =
        ["0", "-1", "127", "1.5e-3", "null", "true", r#""a""#, r#""\n\u00e9é""#, r#""@FROM:0()""#];
    select(scalars.to_vec()).prop_map(String::from).prop_recursive(3, 12, 3, |inner| {
        let key = select(vec!["a", "b", "\\u0061", "$rpc.x"]);
        let member = (key, inner.clone()).prop_map(|(key, value)| format!("\"{key}\" :{value}"));
        prop_oneof![
            vec(inner, 0..3).prop_map(|items| format!("[{}]", items.join(", "))),
            vec(member, 0..3).prop_map(|members| format!("{{ {}}}", members.join(","))),
        ]
    })
}

fn entry() -> impl Strategy<Value = String> {
    let member = |key| value().prop_map(move |value| format!("\"{key}\":{value}"));
    let method = select(vec!["add", "all", "ping", "absent"])
        .prop_map(|name| format!(r#""method":"{name}""#));
    let id = select(vec![r#""id":0"#, r#""id":"x""#, r#""jsonrpc":"2.0""#]).prop_map(String::from);
    let odd = vec(prop_oneof![member("id"), member("method"), member("other")], 0..2);
    (method, id, member("params"), odd)
        .prop_map(|(method, id, params, odd)| [vec![method, id, params], odd].concat())
        .prop_shuffle()
        .prop_map(|members| format!("{{{}}}", members.join(",")))
}

/// Mostly sound messages, some with a few bytes changed, and some noise.
fn message() -> impl Strategy<Value = Vec<u8>> {
    let batch = vec(prop_oneof![4 => entry(), 1 => value()], 0..5)
        .prop_map(|it| format!("[{}]", it.join(",")));
    let byte = prop_oneof![select(b"{}[]\",:\\0-.eEu \n\0".to_vec()), any::<u8>()];
    let edits = prop_oneof![Just(vec![]), vec((any::<Index>(), 0..2_usize, vec(byte, 0..2)), 1..3)];
    let edited = (prop_oneof![entry(), batch], edits).prop_map(|(text, edits)| {
        let mut bytes = text.into_bytes();
        for (at, removed, inserted) in edits {
            let at = at.index(bytes.len() + 1);
            bytes.splice(at..(at + removed).min(bytes.len()), inserted);
        }
        bytes
    });
    prop_oneof![9 => edited, 1 => vec(any::<u8>(), 0..20)]
}

fn is_well_formed(reply: &Value) -> bool {
    let error = &reply["error"];
    let is_error = error["code"].is_i64() && error["message"].is_string();
    let id = reply.get("id").is_some_and(|id| id.is_null() || id.is_number() || id.is_string());
    let members = reply.as_object().map(serde_json::Map::len);
    reply["jsonrpc"] == "2.0"
        && id
        && members == Some(3)
        && (is_error || reply.get("result").is_some())
}

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn any_bytes_give_a_well_formed_reply_or_none(message in message()) {
        let response = block_on(responder().respond(&message));
        let (typed, bytes) = (response.to_value(), response.into_bytes());
        let reply = bytes.map(|bytes| serde_json::from_slice::<Value>(&bytes).unwrap());
        prop_assert_eq!(&reply, &typed);
        match reply {
            Some(Value::Array(replies)) => prop_assert!(!replies.is_empty() && replies.iter().all(is_well_formed)),
            reply => prop_assert!(reply.as_ref().is_none_or(is_well_formed)),
        }
    }

    #[test]
    fn what_is_json_is_what_serde_json_takes(message in message()) {
        let is_json = str::from_utf8(&message).is_ok_and(|text| serde_json::from_str::<IgnoredAny>(text).is_ok());
        let refused = responder().parse(&message).is_err_and(|it| it.error().code() == Error::PARSE_ERROR);
        prop_assert_eq!(refused, !is_json);
    }

    #[test]
    fn every_way_through_the_responder_gives_the_same_bytes(message in message()) {
        let responder = responder();
        let expected = wire(&responder, &message);
        let in_two_steps = match responder.parse(&message) {
            Ok(request) => block_on(responder.execute(request.into_owned(), &Context::new())),
            Err(invalid) => Response::from(invalid),
        };
        prop_assert_eq!(in_two_steps.into_bytes().unwrap_or_default(), expected.as_bytes());
        let general = group("properties").references(true).middleware(Through).build().unwrap();
        prop_assert_eq!(wire(&general, &message), expected);
    }
}
