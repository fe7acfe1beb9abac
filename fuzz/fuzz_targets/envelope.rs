//! Any bytes, against serde_json: what is JSON, what the members are, and that a reply is JSON.

#![no_main]

use std::collections::BTreeMap;
use std::sync::LazyLock;

use futures::executor::block_on;
use libfuzzer_sys::fuzz_target;
use rpc_core::{Error, InvalidRequest, Request, Responder, SingleRequest, rpc_method};
use serde_json::Value;
use serde_json::value::RawValue;

#[rpc_method("echo")]
fn echo(#[param(rest)] values: Vec<Value>) -> Vec<Value> {
    values
}

#[rpc_method("named")]
async fn named(a: &str, b: Option<u8>, #[param(rest)] others: BTreeMap<String, Value>) -> Value {
    serde_json::json!([a, b, others])
}

static RESPONDER: LazyLock<Responder> = LazyLock::new(|| Responder::builder().build().unwrap());

fuzz_target!(|message: &[u8]| {
    let text = str::from_utf8(message).map(|text| text.strip_prefix('\u{feff}').unwrap_or(text));
    let raw = text.ok().and_then(|text| serde_json::from_str::<&RawValue>(text).ok());
    match (RESPONDER.parse(message), raw) {
        (Ok(Request::Single(request)), Some(raw)) => same_members(&request, raw),
        (Ok(Request::Batch(batch)), Some(raw)) => {
            let entries: Vec<&RawValue> = serde_json::from_str(raw.get()).unwrap();
            assert_eq!(batch.requests().len(), entries.len());
            for (request, raw) in batch.requests().zip(entries) {
                request.iter().for_each(|request| same_members(request, raw));
            }
        }
        (Ok(_), None) => panic!("took what is not JSON"),
        (Err(invalid), raw) => rightly_refused(&invalid, raw),
    }
    let response = block_on(RESPONDER.respond(message));
    let typed = response.to_value();
    let reply = response.into_bytes().map(|bytes| String::from_utf8(bytes).unwrap());
    assert_eq!(typed.is_some(), reply.is_some());
    assert!(reply.is_none_or(|reply| serde_json::from_str::<&RawValue>(&reply).is_ok()));
});

fn same_members(request: &SingleRequest<'_>, raw: &RawValue) {
    // Serde refuses a key with half a surrogate pair, which is only an unknown member.
    let Ok(members) = serde_json::from_str::<BTreeMap<String, &RawValue>>(raw.get()) else {
        return assert!(raw.get().contains("\\u"));
    };
    let member = |name: &str| members.get(name).map(|member| member.get());
    assert_eq!(
        request.method(),
        serde_json::from_str::<String>(member("method").unwrap()).unwrap()
    );
    assert_eq!(request.id().map(|id| id.as_json()), member("id"));
    assert_eq!(request.params().as_json(), member("params").filter(|params| *params != "null"));
}

fn rightly_refused(invalid: &InvalidRequest, raw: Option<&RawValue>) {
    match (invalid.error().code(), raw) {
        (Error::PARSE_ERROR, None) | (Error::INVALID_REQUEST, Some(_)) | (Error::OVER_LIMIT, _) => {
        }
        // A `RawValue` may be of any depth, and a `Value` may not.
        (Error::PARSE_ERROR, Some(raw)) if invalid.error().message().contains("deeper") => {
            assert!(serde_json::from_str::<Value>(raw.get()).is_err());
        }
        _ => panic!("{invalid} for {raw:?}"),
    }
}
