//! Sizes, counts and depth.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use rpc_core::{Builder, Error, rpc_method};
use serde::{Serialize, Serializer};
use serde_json::{Value, json};

use crate::{call, group, outcome, outcomes, request, send, wire};

#[rpc_method("fill", group = "limits")]
fn fill(#[state] calls: &Arc<AtomicUsize>, len: usize) -> String {
    calls.fetch_add(1, Ordering::SeqCst);
    "x".repeat(len)
}

#[rpc_method("fill.async", group = "limits")]
async fn fill_later(#[state] calls: &Arc<AtomicUsize>, len: usize) -> String {
    fill(calls, len)
}

#[rpc_method("complain", group = "limits")]
fn complain(len: usize) -> Result<(), Error> {
    Err(Error::new(1, "x".repeat(len)))
}

struct Endless;

impl Serialize for Endless {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(std::iter::repeat(0))
    }
}

#[rpc_method("endless", group = "limits")]
fn endless() -> Endless {
    Endless
}

fn builder() -> Builder {
    group("limits").state(Arc::<AtomicUsize>::default())
}

#[test]
fn a_request_may_be_exactly_as_long_as_the_limit() {
    let message = r#"{"id":1,"method":"ping"}"#;
    let responder = builder().max_request_size(message.len()).build().unwrap();
    assert_eq!(outcome(&send(&responder, message)), "PONG");
    let error = &send(&responder, format!("{message} "))["error"];
    assert_eq!(
        error,
        &json!({"code": -32002, "message": "Over a limit: the request exceeds 24 bytes"})
    );
}

#[test]
fn a_batch_may_have_ten_thousand_entries_and_no_more() {
    let responder = builder().build().unwrap();
    let batch = |len| format!("[{}]", vec![r#"{"method":"ping"}"#; len].join(","));
    assert_eq!(wire(&responder, batch(10_000)), "");
    assert_eq!(outcome(&send(&responder, batch(10_001))), -32002);
    assert_eq!(outcome(&send(&builder().max_batch_len(0).build().unwrap(), batch(1))), -32002);
}

#[test]
fn nesting_stops_anywhere_in_a_message() {
    let deep = "[".repeat(100_000) + &"]".repeat(100_000);
    for member in ["params", "id", "unknown"] {
        let reply =
            send(&builder().build().unwrap(), format!(r#"{{"method":"ping","{member}":{deep}}}"#));
        assert_eq!(outcome(&reply), -32700);
        assert!(reply["error"]["message"].as_str().unwrap().contains("deeper than 127"));
    }
}

#[test]
fn a_response_may_be_exactly_as_long_as_the_limit() {
    for method in ["fill", "fill.async"] {
        for (open, close) in [("", ""), ("[", "]")] {
            let message = |len: usize| format!("{open}{}{close}", request(1, method, json!([len])));
            let limit = wire(&builder().build().unwrap(), message(500)).len();
            let responder = builder().max_response_size(limit).build().unwrap();
            assert!(!wire(&responder, message(500)).contains("error"));
            assert!(wire(&responder, message(501)).contains("-32002"));
        }
    }
}

#[test]
fn an_endless_result_and_a_huge_error_stop_at_the_limit() {
    let responder = builder().max_response_size(10_000).build().unwrap();
    assert_eq!(call(&responder, "endless", json!([])), -32002);
    assert_eq!(call(&responder, "complain", json!([20_000])), -32002);
    assert_eq!(call(&responder, "complain", json!([5_000])), 1);
}

#[test]
fn a_result_that_does_not_fit_a_batch_fails_alone() {
    let responder = builder().max_response_size(1000).build().unwrap();
    let batch: Value =
        [600, 600, 1].iter().map(|len| request(*len, "fill", json!([len]))).collect();
    assert_eq!(outcomes(&send(&responder, batch)), json!(["x".repeat(600), -32002, "x"]));
}

#[test]
fn a_batch_stops_running_calls_whose_results_keep_being_thrown_away() {
    for method in ["fill", "fill.async"] {
        let calls = Arc::<AtomicUsize>::default();
        let responder =
            group("limits").state(calls.clone()).max_response_size(1000).build().unwrap();
        let mut batch = vec![request(1, method, json!([2000])); 500];
        batch.push(json!({"method": method, "params": [1]}));
        assert_eq!(outcomes(&send(&responder, json!(batch))), json!(vec![-32002; 500]));
        assert_eq!(calls.load(Ordering::SeqCst), 16 + 1, "the notification still runs");
    }
}
