//! What only a stream of lines has.

use std::future::pending;
use std::time::Duration;

use rpc_core::{Context, Identity};
use serde_json::{Value, json};
use tokio::io::AsyncWriteExt;
use tokio::sync::oneshot;

use crate::host::{Pipe, call, cancel, names, request, with_progress};
use crate::methods::{builder, watched};

#[tokio::test]
async fn a_cancelled_call_stops_and_is_not_answered() {
    let (builder, mut witness) = watched();
    let mut host = Pipe::to(builder);
    host.send(call("wait", json!({}))).await;
    witness.sees("started").await;
    assert_eq!(host.ask(request("ping", json!({}))).await["result"], json!({}));
    host.send(cancel()).await;
    witness.sees("dropped").await;
    host.0.shutdown().await.unwrap();
    assert_eq!(host.next().await, Value::Null);
}

#[tokio::test]
async fn progress_comes_before_the_result_and_a_raw_result_is_one_line() {
    let mut host = Pipe::to(builder());
    let first = host.ask(with_progress(call("pretty", json!({})))).await;
    assert_eq!(first["method"], "notifications/progress");
    assert_eq!(host.next().await["result"]["structuredContent"], json!({ "a": 1 }));
}

#[tokio::test]
async fn a_bad_line_is_answered_and_the_next_is_served() {
    let mut host = Pipe::to(builder().max_request_size(200));
    assert_eq!(host.ask("{").await["error"]["code"], -32700);
    assert_eq!(host.ask("x".repeat(300)).await["error"]["code"], -32600);
    assert_eq!(host.ask(request("ping", json!({}))).await["result"], json!({}));
}

#[tokio::test]
async fn a_call_without_an_id_does_not_run() {
    let (builder, mut witness) = watched();
    let mut host = Pipe::to(builder);
    host.send(json!({ "jsonrpc": "2.0", "method": "tools/call", "params": { "name": "wait" } }))
        .await;
    host.send(json!({ "jsonrpc": "2.0", "method": "wait" })).await;
    witness.sees_nothing().await;
}

#[tokio::test]
async fn the_contexts_identity_opens_scoped_tools() {
    let admin = Context::new().with(Identity::new("root").with_scopes(["admin"]));
    for (context, may) in [(Context::new(), false), (admin, true)] {
        let mut host = Pipe::open(builder(), context, pending::<()>());
        assert_eq!(
            names(&host.ask(request("tools/list", json!({}))).await).contains(&"reset"),
            may
        );
        assert_eq!(host.ask(call("reset", json!({}))).await["result"]["isError"], !may);
    }
}

#[tokio::test]
async fn running_calls_are_answered_at_the_end_of_input_and_at_shutdown() {
    for ends_its_input in [true, false] {
        let ((builder, mut witness), (stop, stopped)) = (watched(), oneshot::channel());
        let builder = builder.timeout(Duration::from_millis(100));
        let mut host = Pipe::open(builder, Context::new(), stopped);
        host.send(call("wait", json!({}))).await;
        witness.sees("started").await;
        match ends_its_input {
            true => host.0.shutdown().await.unwrap(),
            false => stop.send(()).unwrap(),
        }
        assert_eq!(host.next().await["id"], 1);
        assert_eq!(host.next().await, Value::Null);
    }
}
