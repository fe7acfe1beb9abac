//! What a function returns, and what its caller is told.

use std::collections::BTreeMap;

use rpc_core::{Error, rpc_method};
use serde::Serialize;
use serde_json::json;

use crate::{call, group, request, send};

struct Sold;

impl From<Sold> for Error {
    fn from(_: Sold) -> Self {
        Self::new(4001, "Sold out").with_data(["A-17"])
    }
}

#[rpc_method("converted", group = "results")]
async fn converted() -> Result<u8, Sold> {
    Err(Sold)
}

#[rpc_method("anyhow", group = "results")]
fn any() -> anyhow::Result<u8> {
    anyhow::bail!("secret")
}

#[rpc_method("boxed", group = "results")]
async fn boxed() -> Result<u8, Box<dyn std::error::Error>> {
    Err("secret".into())
}

/// Serde would gladly write this as `{"Err": "secret"}`.
#[rpc_method("text", group = "results")]
fn text() -> Result<u8, String> {
    Err("secret".into())
}

#[rpc_method("nested", group = "results")]
fn nested() -> Result<Option<Result<u8, String>>, Error> {
    Ok(Some(text()))
}

#[rpc_method("lookalike", group = "results")]
fn lookalike() -> serde_json::Value {
    json!({ "Err": 1 })
}

#[rpc_method("panics", group = "results")]
fn panics() {
    panic!("secret")
}

#[rpc_method("panics.blocking", blocking, group = "results")]
fn panics_on_a_thread() {
    panic!("secret")
}

#[rpc_method("data", group = "results")]
fn data() -> Result<(), Error> {
    Err(Error::new(1, "secret").with_data(BTreeMap::from([((1, 2), 3)])))
}

#[rpc_method("opaque type", group = "results")]
fn opaque_type() -> std::io::Result<impl Serialize> {
    Ok([1, 2])
}

macro_rules! declare {
    ($name:literal, $function:ident, $ty:ty) => {
        #[rpc_core::rpc_method($name, group = "results")]
        fn $function(call: $ty, sink: Option<u8>) -> String {
            format!("{call}{sink:?}")
        }
    };
}
declare!("from a macro", returned, &str);

mod reexport {
    pub(super) use rpc_core as rpc;
}

#[rpc_method("reexported", group = "results", crate = reexport::rpc)]
fn reexported() {}

#[test]
fn an_error_that_converts_is_sent_whole() {
    let reply = send(&group("results").build().unwrap(), request(1, "converted", json!([])));
    assert_eq!(reply["error"], json!({"code": 4001, "message": "Sold out", "data": ["A-17"]}));
}

#[test]
fn any_other_failure_tells_the_caller_nothing() {
    let responder = group("results").build().unwrap();
    for method in ["anyhow", "boxed", "text", "nested", "panics", "panics.blocking", "data"] {
        let error = json!({"code": -32603, "message": "Internal error"});
        let expected = json!({"jsonrpc": "2.0", "id": 1, "error": error});
        assert_eq!(send(&responder, request(1, method, json!([]))), expected, "{method}");
    }
}

#[test]
fn unusual_declarations_answer_like_any_other() {
    let responder = group("results").build().unwrap();
    assert_eq!(call(&responder, "opaque type", json!([])), json!([1, 2]));
    assert_eq!(call(&responder, "from a macro", json!({"call": "a\n", "sink": 1})), "a\nSome(1)");
    assert_eq!(call(&responder, "lookalike", json!([])), json!({ "Err": 1 }));
    assert_eq!(call(&responder, "reexported", json!([])), json!(null));
}

#[test]
fn an_internal_error_keeps_its_cause_for_rust_code() {
    let error = Error::internal(anyhow::anyhow!("disk full").context("saving"));
    assert_eq!(std::error::Error::source(&error).unwrap().to_string(), "saving: disk full");
}
