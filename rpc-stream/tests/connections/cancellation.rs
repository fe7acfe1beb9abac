//! `$/cancelRequest`.

use rpc_stream::{Connection, ConnectionLimits};
use serde_json::{Value, json};

use crate::client::{cancel, connect, wait};
use crate::stage::Stage;

fn one_at_a_time() -> ConnectionLimits {
    ConnectionLimits::new().max_concurrent_calls(1).max_queued_calls(1)
}

#[tokio::test]
async fn a_running_call_is_dropped_and_answered() {
    let stage = Stage::new();
    let (mut client, _) = connect(stage.connection());
    client.send([wait(0), wait(1), cancel(0)]).await;
    assert_eq!(client.next_error().await, (json!(0), -32800));
    stage.holds(1).await;
}

#[tokio::test]
async fn a_queued_call_is_answered_at_once_and_frees_its_place() {
    let stage = Stage::new();
    let (mut client, _) = connect(stage.connection().limits(one_at_a_time()));
    client.send([wait(0), wait(1), cancel(1), wait(2)]).await;
    assert_eq!(client.next_error().await, (json!(1), -32800));
    stage.gate.add_permits(2);
    assert_eq!(client.next().await["result"], 0);
    assert_eq!(client.next().await["result"], 2);
    assert_eq!(stage.started(), [0, 2]);
}

#[tokio::test]
async fn an_entry_of_a_running_or_queued_batch_is_cancelled_alone() {
    let stage = Stage::new();
    let (mut client, _) = connect(stage.connection().limits(one_at_a_time()));
    client.send([json!([wait(0), wait(1)]), json!([wait(2), wait(3)]), cancel(0), cancel(2)]).await;
    client.catch_up().await;
    stage.holds(1).await;
    stage.gate.add_permits(2);
    for kept in [1, 3] {
        let replies = client.next().await;
        assert_eq!([&replies[0]["error"]["code"], &replies[1]["result"]], [-32800, kept]);
    }
    assert_eq!(stage.started(), [0, 1, 3]);
}

#[tokio::test]
async fn a_cancel_may_itself_be_in_a_batch() {
    let (mut client, _) = connect(Stage::new().connection());
    client.send([wait(0), json!([cancel(0)])]).await;
    assert_eq!(client.next_error().await, (json!(0), -32800));
    client.send([json!([wait(1), cancel(1)])]).await;
    assert_eq!(client.next().await[0]["error"]["code"], -32800);
}

#[tokio::test]
async fn a_cancel_is_forgotten_so_its_id_can_be_used_again() {
    let stage = Stage::new();
    let (mut client, _) = connect(stage.connection());
    client.send([wait(0), cancel(0), cancel(1)]).await;
    assert_eq!(client.next_error().await, (json!(0), -32800));
    stage.gate.add_permits(2);
    client.send([wait(0), wait(1)]).await;
    assert_eq!(client.next().await["result"], 0);
    assert_eq!(client.next().await["result"], 1);
}

#[tokio::test]
async fn ids_match_by_type_and_keep_their_digits() {
    let stage = Stage::new();
    let (mut client, _) = connect(stage.connection());
    let with_id = |id: Value| json!({"id": id, "method": "wait", "params": [0]});
    client.send([with_id(json!(1)), with_id(json!("1")), with_id(json!(u64::MAX))]).await;
    client.send([cancel(u64::MAX - 1), cancel("1")]).await;
    assert_eq!(client.next_error().await, (json!("1"), -32800));
    stage.holds(2).await;
}

#[tokio::test]
async fn a_cancel_is_answered_only_if_it_has_an_id() {
    let (mut client, _) = connect(Stage::new().connection());
    client.send([cancel(7), cancel(json!([])), json!({"method": "$/cancelRequest"})]).await;
    let receipt = client.call("$/cancelRequest", json!({"id": 7})).await;
    assert_eq!(receipt, json!({"jsonrpc": "2.0", "id": "call", "result": null}));
    assert_eq!(client.call("$/cancelRequest", json!({})).await["error"]["code"], -32602);
}

#[tokio::test]
async fn one_connection_cannot_cancel_the_call_of_another() {
    let stage = Stage::new();
    let responder = stage.responder();
    let (mut owner, _) = connect(Connection::new(responder.clone()));
    let (mut other, _) = connect(Connection::new(responder));
    owner.send([wait(1)]).await;
    stage.holds(1).await;
    other.send([cancel(1)]).await;
    other.catch_up().await;
    stage.gate.add_permits(1);
    assert_eq!(owner.next().await["result"], 1);
}

#[tokio::test(start_paused = true)]
async fn past_the_queue_a_cancel_does_not_make_its_batch_wait() {
    let (mut client, _) = connect(Stage::new().connection().limits(one_at_a_time()));
    client.send([wait(0), wait(1), json!([cancel(9)]), json!([wait(2), cancel(1)])]).await;
    assert_eq!(client.next().await[0]["error"]["code"], -32002);
    assert_eq!(client.next_error().await, (json!(1), -32800));
}

#[tokio::test(start_paused = true)]
async fn a_cancel_with_an_id_of_its_own_cancels_from_a_batch_too() {
    let (mut client, _) = connect(Stage::new().connection());
    let as_a_call = json!({"id": "mine", "method": "$/cancelRequest", "params": {"id": 0}});
    client.send([wait(0), json!([as_a_call])]).await;
    assert_eq!(client.next().await[0]["error"]["code"], -32601);
    assert_eq!(client.next_error().await, (json!(0), -32800));
}
