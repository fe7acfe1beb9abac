//! A call is checked, then stored, and only then acknowledged.

use std::time::Duration;

use async_nats::HeaderMap;
use async_nats::connection::State;
use rpc_core::{Error, Identity};
use rpc_nats::{Callbacks, Endpoint, Queue, Tokens};
use serde_json::json;

use crate::rig::Rig;
use crate::server::until;
use crate::service::call;

#[tokio::test]
async fn an_acknowledged_call_outlives_the_broker_and_runs_later() {
    let mut rig = Rig::start().await;
    rig.defer("count", json!({})).await;
    assert_eq!((rig.count("calls").await, rig.gate.arrivals()), (1, 0));

    rig.server.kill().await;
    rig.server.revive().await;
    let client = rig.server.connect().await;
    let callbacks = Callbacks::allow([&rig.receiver.origin]).unwrap();
    rig.queue = Queue::open(client, "shop", callbacks).await.unwrap();
    let _worker = rig.employ(rig.worker());

    let [delivery] = rig.receiver.receives().await;
    assert_eq!(delivery.body, r#"{"jsonrpc":"2.0","id":1,"result":1}"#);
}

#[tokio::test]
async fn a_bad_method_param_scope_url_or_size_is_refused_and_not_stored() {
    let rig = Rig::start().await;
    let huge = "x".repeat(rig.client.max_payload());
    for (message, code) in [
        (rig.deferred("unknown", json!({})), Error::METHOD_NOT_FOUND),
        (rig.deferred("successor", json!({"number": "one"})), Error::INVALID_PARAMS),
        (rig.deferred("count", json!({"$rpc.other": 1})), Error::INVALID_PARAMS),
        (rig.deferred("whoami", json!({})), Error::UNAUTHENTICATED),
        (call("count", json!({"$rpc.callback": "https://other.example"})), Error::INVALID_PARAMS),
        (rig.deferred("repeat", json!({"text": huge, "times": 0})), Error::OVER_LIMIT),
    ] {
        assert_eq!(rig.send(&message).await["error"]["code"], code);
    }
    assert_eq!((rig.count("calls").await, rig.gate.arrivals()), (0, 0));
}

#[tokio::test]
async fn a_full_queue_refuses_a_call_and_keeps_the_earlier_one() {
    let rig = Rig::start().await;
    rig.reconfigure("calls", |config| config.max_messages = 1).await;
    rig.defer("ping", json!({})).await;

    let reply = rig.send(&rig.deferred("count", json!({}))).await;

    assert_eq!(reply["error"]["code"], Error::INTERNAL_ERROR);
    assert!(str::from_utf8(&rig.last("calls").await.payload).unwrap().contains(r#""ping""#));
}

#[tokio::test]
async fn a_call_that_is_refused_while_the_broker_is_away_is_not_stored_later() {
    let mut rig = Rig::start().await;
    rig.server.kill().await;
    until(async || rig.client.connection_state() != State::Connected).await;

    let reply = rig.send(&rig.deferred("count", json!({}))).await;
    assert_eq!(reply["error"]["code"], Error::INTERNAL_ERROR);

    rig.server.revive().await;
    until(async || rig.client.connection_state() == State::Connected).await;
    rig.defer("ping", json!({})).await;
    assert_eq!(rig.count("calls").await, 1);
}

#[tokio::test]
async fn a_call_that_the_broker_does_not_confirm_is_not_acknowledged() {
    let rig = Rig::start().await;
    rig.server.freeze().await;

    let error = &rig.send(&rig.deferred("count", json!({}))).await["error"];

    assert_eq!(error["code"], Error::TIMED_OUT);
    assert!(error["message"].as_str().unwrap().contains("may or may not run"), "{error}");
}

#[tokio::test]
async fn the_callers_identity_is_stored_and_its_token_is_not() {
    let rig = Rig::start().await;
    let tokens = Tokens::default().grant("sesame", Identity::new("ops").with_scopes(["admin"]));
    let endpoint = Endpoint::new(rig.responder.clone(), "shop.rpc").tokens(tokens);
    tokio::spawn(endpoint.serve(rig.client.clone()));
    let mut headers = HeaderMap::new();
    headers.insert("Authorization", "Bearer sesame");
    let message = rig.deferred("whoami", json!({})).to_string();
    let send =
        || rig.client.request_with_headers("shop.rpc", headers.clone(), message.clone().into());
    until(async || send().await.is_ok()).await;

    let stored = rig.last("calls").await;
    let stored = format!("{:?} {}", stored.headers, str::from_utf8(&stored.payload).unwrap());
    assert!(stored.contains("ops") && !stored.contains("sesame"), "{stored}");

    let _worker = rig.employ(rig.worker());
    let [delivery] = rig.receiver.receives().await;
    let seen = json!({"name": "ops", "subject": null, "tenant": null, "deferred": delivery.id});
    assert_eq!(delivery.response()["result"], seen);
}

#[tokio::test]
async fn in_a_batch_a_deferred_call_can_take_a_reference_but_not_be_the_source_of_one() {
    let rig = Rig::start().await;
    let _worker = rig.employ(rig.worker());
    let batch = json!([
        {"id": 0, "method": "successor", "params": [1]},
        rig.deferred("successor", json!({"number": "@FROM:0()"})),
        {"id": 2, "method": "successor", "params": ["@FROM:1()"]},
    ]);

    let replies = rig.send(&batch).await;

    assert_eq!(replies[1]["result"]["async"], true);
    assert_eq!(replies[2]["error"]["code"], Error::UNRESOLVED_REFERENCE);
    assert_eq!(rig.receiver.receives::<1>().await[0].response()["result"], 3);
}

#[tokio::test]
async fn a_bad_name_or_a_stream_that_would_drop_calls_is_named_at_start_up() {
    let rig = Rig::start().await;
    let open = async |name| {
        let opened = Queue::open(rig.client.clone(), name, Callbacks::allow([""; 0]).unwrap());
        opened.await.unwrap_err().to_string()
    };
    for name in ["", "a.b", "*", "a b\r\n"] {
        assert!(open(name).await.contains(&format!("cannot be called {name:?}")));
    }

    rig.reconfigure("calls", |config| config.max_age = Duration::from_secs(3600)).await;
    let expected = r#"cannot use the JetStream stream "shop-calls": it must have no maximum age"#;
    assert_eq!(open("shop").await, expected);
}
