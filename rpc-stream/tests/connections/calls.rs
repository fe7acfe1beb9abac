//! Order, concurrency, the queue, and the end of a connection.

use std::io;
use std::time::Duration;

use futures::channel::mpsc;
use futures::{StreamExt, sink, stream};
use rpc_core::{Context, Identity};
use rpc_stream::ConnectionLimits;
use serde_json::{Value, json};
use tokio::io::AsyncWriteExt;
use tokio::sync::oneshot;
use tokio::time::{Instant, timeout};

use crate::client::{Client, connect, notification, wait};
use crate::stage::{Stage, soon, standstill};

#[tokio::test]
async fn a_slow_call_does_not_hold_up_the_next() {
    let stage = Stage::new();
    let (mut client, _) = connect(stage.connection());
    client.send([wait(1)]).await;
    assert_eq!(client.call("ping", json!([])).await["result"], "PONG");
    stage.gate.add_permits(1);
    assert_eq!(client.next().await, json!({"jsonrpc": "2.0", "id": 1, "result": 1}));
}

#[tokio::test(flavor = "multi_thread")]
async fn calls_start_in_their_order_of_arrival_and_no_more_run_than_the_cap() {
    let stage = Stage::new();
    let (mut client, _) =
        connect(stage.connection().limits(ConnectionLimits::new().max_concurrent_calls(20)));
    client.send((0..500).map(wait)).await;
    client.catch_up().await;
    assert_eq!(stage.started().len(), 20);
    stage.gate.add_permits(500);
    for _ in 0..500 {
        assert!(client.next().await["result"].is_u64());
    }
    assert_eq!(stage.started(), Vec::from_iter(0..500));
}

#[tokio::test]
async fn past_the_queue_each_call_is_refused_under_its_own_id() {
    let stage = Stage::new();
    let limits = ConnectionLimits::new().max_concurrent_calls(1).max_queued_calls(2);
    let (mut client, _) = connect(stage.connection().limits(limits));
    client.send([wait(0), wait(1), wait(2), wait(3), json!([wait(4)])]).await;
    assert_eq!(client.next_error().await, (json!(3), -32002));
    let batch = client.next().await;
    assert_eq!([&batch[0]["id"], &batch[0]["error"]["code"]], [4, -32002]);
    stage.gate.add_permits(3);
    for id in 0..3 {
        assert_eq!(client.next().await["result"], id);
    }
}

#[tokio::test]
async fn the_queue_is_bounded_in_bytes_too() {
    let stage = Stage::new();
    let (mut client, _) =
        connect(stage.connection().limits(ConnectionLimits::new().max_concurrent_calls(1)));
    client.send([wait(0)]).await;
    for id in 1..=4 {
        let line = wait(id).to_string() + &" ".repeat(9 << 20) + "\n";
        client.0.write_all(line.as_bytes()).await.unwrap();
    }
    assert_eq!(client.next_error().await, (json!(4), -32002));
}

#[tokio::test(start_paused = true)]
async fn past_the_queue_a_notification_waits_and_is_not_lost() {
    let stage = Stage::new();
    let limits = ConnectionLimits::new().max_concurrent_calls(1).max_queued_calls(0);
    let (mut client, served) = connect(stage.connection().limits(limits));
    client.send((0..10).map(notification).chain([json!("read me")])).await;
    assert!(timeout(Duration::from_secs(1), client.next()).await.is_err(), "it has read on");
    stage.gate.add_permits(10);
    client.end_input().await;
    soon(served).await.unwrap().unwrap();
    assert_eq!(stage.finished(), Vec::from_iter(0..10));
}

#[tokio::test(start_paused = true)]
async fn past_the_queue_a_batch_with_a_notification_waits_whole() {
    let stage = Stage::new();
    let limits = ConnectionLimits::new().max_concurrent_calls(1).max_queued_calls(0);
    let (mut client, _) = connect(stage.connection().limits(limits));
    client.send([notification(0), json!([wait(1), notification(2)]), json!("read me")]).await;
    assert!(timeout(Duration::from_secs(1), client.next()).await.is_err(), "it has read on");
    stage.gate.add_permits(3);
    let replies = [client.next().await, client.next().await];
    assert!(replies.iter().any(|reply| reply[0]["result"] == 1), "{replies:?}");
    assert_eq!(stage.finished(), [0, 1, 2]);
}

#[tokio::test]
async fn a_long_pipeline_of_quick_calls_does_not_overflow_the_queue() {
    let calls = (0..10_000).map(|id| json!({"id": id, "method": "yield"}).to_string());
    let (sink, replies) = mpsc::unbounded();
    let incoming = stream::iter(calls).map(Ok::<_, io::Error>);
    tokio::spawn(Stage::new().connection().serve_messages(incoming, sink)).await.unwrap().unwrap();
    let results = replies.filter(|reply| std::future::ready(reply.ends_with(br#""result":null}"#)));
    assert_eq!(results.count().await, 10_000);
}

#[tokio::test(start_paused = true)]
async fn a_client_that_writes_and_never_reads_is_held_back_and_loses_nothing() {
    let (client, _) = connect(Stage::new().connection());
    let (replies, mut requests) = tokio::io::split(client.0);
    let line = format!("{}\n", json!({"id": 1, "method": "echo", "params": ["x".repeat(50_000)]}));
    let writing = tokio::spawn(async move {
        for _ in 0..200 {
            requests.write_all(line.as_bytes()).await.unwrap();
        }
    });
    standstill().await;
    assert!(!writing.is_finished(), "10 MB of replies are being kept");
    let mut client = Client::new(tokio::io::join(replies, tokio::io::sink()));
    for _ in 0..200 {
        assert!(client.next().await["result"].is_string());
    }
}

#[tokio::test]
async fn a_panic_fails_its_own_call_alone() {
    let (mut client, _) = connect(Stage::new().connection());
    assert_eq!(client.call("panic", json!([])).await["error"]["code"], -32603);
    assert_eq!(client.call("ping", json!([])).await["result"], "PONG");
}

#[tokio::test]
async fn a_scope_needs_an_identity_in_the_context() {
    let admin = Context::new().with(Identity::new("root").with_scopes(["admin"]));
    for (context, code) in [(Context::new(), json!(-32401)), (admin, Value::Null)] {
        let (mut client, _) = connect(Stage::new().connection().context(context));
        assert_eq!(client.call("restart", json!([])).await["error"]["code"], code);
    }
}

#[tokio::test(start_paused = true)]
async fn at_the_end_of_input_running_and_queued_calls_are_answered_first() {
    let stage = Stage::new();
    let limits = ConnectionLimits::new().max_concurrent_calls(1);
    let (mut client, served) = connect(stage.connection().limits(limits));
    client.send([wait(1), wait(2)]).await;
    client.end_input().await;
    standstill().await;
    stage.gate.add_permits(2);
    assert_eq!(client.next().await["result"], 1);
    assert_eq!(client.next().await["result"], 2);
    assert_eq!(client.try_next().await, None);
    soon(served).await.unwrap().unwrap();
}

#[tokio::test(start_paused = true)]
async fn after_a_disconnect_notifications_and_callbacks_run_to_their_end_under_the_cap() {
    let stage = Stage::new();
    let callback =
        |tag| json!({"id": 9, "method": "wait", "params": {"tag": tag, "$rpc.callback": ""}});
    let messages = [
        wait(0),
        callback(1),
        json!([wait(2), notification(3)]),
        wait(4),
        notification(5),
        callback(6),
    ];
    let gone = io::Error::from(io::ErrorKind::ConnectionReset);
    let incoming =
        stream::iter(messages.map(|it| Ok(it.to_string()))).chain(stream::iter([Err(gone)]));
    let connection = stage.connection().limits(ConnectionLimits::new().max_concurrent_calls(2));
    let served = tokio::spawn(connection.serve_messages(incoming, sink::drain()));
    standstill().await;
    assert_eq!(stage.started(), [0, 1, 3]);
    stage.holds(2).await;
    stage.gate.add_permits(10);
    soon(served).await.unwrap().unwrap();
    assert_eq!(stage.finished(), [1, 3, 5, 6]);
}

#[tokio::test]
async fn a_transport_that_fails_gives_its_error() {
    let incoming = stream::iter([Err::<&str, _>("the cable is cut")]);
    let error = Stage::new().connection().serve_messages(incoming, sink::drain()).await;
    assert_eq!(error.unwrap_err().to_string(), "the cable is cut");
}

#[tokio::test(start_paused = true)]
async fn a_shutdown_refuses_new_calls_and_drops_a_stuck_one_at_its_deadline() {
    let (stage, (stop, stopped)) = (Stage::new(), oneshot::channel());
    let deadline = Duration::from_secs(7);
    let (mut client, served) =
        connect(stage.connection().until(stopped).shutdown_timeout(deadline));
    client.send([wait(1), wait(2)]).await;
    stage.holds(2).await;
    let began = Instant::now();
    stop.send(()).unwrap();
    client.send([wait(3)]).await;
    assert_eq!(client.next_error().await, (json!(3), -32800));
    stage.gate.add_permits(1);
    assert_eq!(client.next().await["result"], 1);
    soon(served).await.unwrap().unwrap();
    assert_eq!(began.elapsed().as_secs(), deadline.as_secs());
    stage.holds(0).await;
}
