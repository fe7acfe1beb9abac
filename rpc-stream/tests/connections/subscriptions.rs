//! Events, and readers that cannot keep up with them.

use std::sync::atomic::Ordering::SeqCst;

use futures::{StreamExt, sink, stream};
use rpc_stream::{Connection, ConnectionLimits};
use serde_json::{Value, json};

use crate::client::{PIPE_SIZE, connect, wait};
use crate::stage::{Stage, soon, standstill};

const ENDLESS: u64 = u64::MAX;

fn subscribe(to: u64, cost: u8) -> Value {
    json!({"id": 1, "method": "count.subscribe", "params": [to, cost]})
}

#[tokio::test]
async fn the_reply_precedes_the_first_event() {
    let (mut client, _) = connect(Stage::new().connection());
    client.send([subscribe(3, 0)]).await;
    let id = client.next().await["result"].take();
    assert!(id.is_string());
    for n in 0..3 {
        let params = json!({"subscription": id, "result": n});
        let event = json!({"jsonrpc": "2.0", "method": "count.event", "params": params});
        assert_eq!(client.next().await, event);
    }
}

#[tokio::test(start_paused = true)]
async fn in_a_batch_events_wait_for_the_slowest_entry() {
    let stage = Stage::new();
    let (mut client, _) = connect(stage.connection());
    client.send([json!([subscribe(1, 0), wait(2)])]).await;
    standstill().await;
    stage.gate.add_permits(1);
    let replies = client.next().await;
    assert_eq!(client.next().await["params"]["subscription"], replies[0]["result"]);
}

#[tokio::test]
async fn subscriptions_are_capped_and_take_no_place_among_the_calls() {
    let limits = ConnectionLimits::new().max_subscriptions(2).max_concurrent_calls(1);
    let (mut client, _) = connect(Stage::new().connection().limits(limits));
    for code in [Value::Null, Value::Null, json!(-32002)] {
        assert_eq!(client.call("count.subscribe", json!([0])).await["error"]["code"], code);
    }
}

#[tokio::test(start_paused = true)]
async fn a_reader_that_stops_holds_back_its_own_stream_and_no_other() {
    let stage = Stage::new();
    let responder = stage.responder();
    let (mut stalled, _) = connect(Connection::new(responder.clone()));
    let id = stalled.call("count.subscribe", json!([ENDLESS])).await["result"].take();
    standstill().await;
    let drawn = stage.drawn.load(SeqCst);
    assert!(drawn < 1000, "{drawn} events are held for a pipe of {PIPE_SIZE} bytes");

    let (mut other, _) = connect(Connection::new(responder));
    other.call("count.subscribe", json!([2000])).await;
    for n in 0..2000 {
        assert_eq!(other.next().await["params"]["result"], n);
    }
    assert_eq!(stage.drawn.load(SeqCst), drawn + 2000);

    for n in 0..2000 {
        assert_eq!(stalled.next().await["params"]["result"], n, "none is lost");
    }
    standstill().await;
    stalled.send([json!({"id": 2, "method": "count.unsubscribe", "params": [id]})]).await;
    stage.holds(1).await;
}

#[tokio::test]
async fn an_endless_stream_starves_neither_calls_nor_other_streams_nor_its_unsubscribe() {
    for cost in [0, 1, 200] {
        let stage = Stage::new();
        let (mut client, _) = connect(stage.connection());
        let first = client.call("count.subscribe", json!([ENDLESS, cost])).await["result"].take();
        let second = client.call("count.subscribe", json!([ENDLESS, cost])).await["result"].take();
        let mut seen = Vec::new();
        for _ in 0..300 {
            seen.push(client.next().await["params"]["subscription"].take());
        }
        assert!(seen.contains(&first) && seen.contains(&second));
        assert_eq!(client.call("yield", json!([])).await.get("result"), Some(&Value::Null));
        for id in [first, second] {
            assert_eq!(client.call("count.unsubscribe", json!([id])).await["result"], true);
        }
        client.catch_up().await;
        stage.holds(0).await;
    }
}

#[tokio::test]
async fn an_endless_stream_into_a_sink_that_never_waits_lets_other_tasks_run() {
    let stage = Stage::new();
    let request = Ok::<_, std::io::Error>(subscribe(ENDLESS, 0).to_string());
    let incoming = stream::iter([request]).chain(stream::pending());
    let served = tokio::spawn(stage.connection().serve_messages(incoming, sink::drain()));
    stage.holds(1).await;
    served.abort();
    stage.holds(0).await;
}

#[tokio::test]
async fn one_connection_cannot_unsubscribe_another() {
    let responder = Stage::new().responder();
    let (mut owner, _) = connect(Connection::new(responder.clone()));
    let (mut other, _) = connect(Connection::new(responder));
    let id = owner.call("count.subscribe", json!([0])).await["result"].take();
    assert_eq!(other.call("count.unsubscribe", json!([id])).await["result"], false);
    assert_eq!(owner.call("count.unsubscribe", json!([id])).await["result"], true);
}

#[tokio::test]
async fn at_the_end_of_input_a_stream_sends_what_it_has_ready_and_is_ended() {
    for (to, cost, events) in [(0, 0, 0), (300, 0, 300), (300, 3, 300), (ENDLESS, 0, 1024)] {
        let stage = Stage::new();
        let (mut client, served) = connect(stage.connection());
        client.send([subscribe(to, cost)]).await;
        client.end_input().await;
        assert!(client.next().await["result"].is_string());
        let mut received = 0;
        while client.try_next().await.is_some() {
            received += 1;
            assert!(received < 10_000, "it does not end");
        }
        assert!(received >= events, "{received} of {events}");
        soon(served).await.unwrap().unwrap();
        stage.holds(0).await;
    }
}

#[tokio::test]
async fn a_failed_write_frees_subscriptions_and_calls() {
    let stage = Stage::new();
    let (mut client, served) = connect(stage.connection());
    client.send([wait(2), subscribe(ENDLESS, 0)]).await;
    stage.holds(2).await;
    drop(client);
    soon(served).await.unwrap().unwrap();
    stage.holds(0).await;
}
