//! A stored response is delivered, or ends as a dead letter.

use std::time::Duration;

use async_nats::jetstream::message::StreamMessage;
use rpc_nats::{Callbacks, Queue};
use serde_json::{Value, json};

use crate::rig::Rig;

const PAUSE: Duration = Duration::from_millis(100);

#[track_caller]
fn assert_holds_the_result(letter: &StreamMessage, why: &str) {
    let reason = letter.headers.get("Rpc-Error").unwrap().as_str();
    assert!(reason.contains(why), "{reason}");
    let stored: Value = serde_json::from_slice(&letter.payload).unwrap();
    assert_eq!(stored["response"], json!({"jsonrpc": "2.0", "id": 1, "result": 1}));
}

#[tokio::test]
async fn ids_params_and_results_keep_their_digits_through_the_queue() {
    let rig = Rig::start().await;
    let _worker = rig.employ(rig.worker());
    let params =
        format!(r#"{{"number":{},"$rpc.callback":"{}"}}"#, u128::MAX - 1, rig.receiver.origin);
    let message = format!(r#"{{"id":-1.50e30,"method":"successor","params":{params}}}"#);

    let _ = rig.responder.respond(message).await;

    let [delivery] = rig.receiver.receives().await;
    assert_eq!(
        delivery.body,
        format!(r#"{{"jsonrpc":"2.0","id":-1.50e30,"result":{}}}"#, u128::MAX)
    );
}

#[tokio::test]
async fn a_notification_is_delivered_with_a_null_id() {
    let rig = Rig::start().await;
    let _worker = rig.employ(rig.worker());
    let notification = json!({"method": "count", "params": {"$rpc.callback": rig.receiver.origin}});

    assert!(rig.send(&notification).await.is_null());

    let [delivery] = rig.receiver.receives().await;
    assert_eq!(delivery.body, r#"{"jsonrpc":"2.0","id":null,"result":1}"#);
}

#[tokio::test]
async fn a_failed_delivery_is_repeated_after_growing_pauses_and_the_method_is_not() {
    let rig = Rig::answering(&[500, 429, 503]).await;
    let _worker = rig.employ(rig.worker().backoff(PAUSE, 100 * PAUSE));
    rig.defer("count", json!({})).await;

    assert_eq!((rig.settled().await, rig.gate.arrivals()), (0, 1));
    let tries = rig.receiver.receives::<4>().await;
    for (pair, pauses) in tries.windows(2).zip([1, 2, 4]) {
        assert_eq!((&pair[0].id, &pair[0].body), (&pair[1].id, &pair[1].body));
        assert!(pair[1].at - pair[0].at >= pauses * PAUSE);
    }
}

#[tokio::test]
async fn a_receiver_gets_the_pause_that_it_asks_for_up_to_the_cap() {
    for (asked, cap, least) in [(2, Duration::MAX, 20 * PAUSE), (u64::MAX, 5 * PAUSE, 5 * PAUSE)] {
        let mut rig = Rig::answering(&[429]).await;
        rig.receiver.origin += &format!("/?{asked}");
        let _worker = rig.employ(rig.worker().backoff(PAUSE, PAUSE).max_retry_after(cap));
        rig.defer("count", json!({})).await;

        let [refused, taken] = rig.receiver.receives().await;
        assert!(taken.at - refused.at >= least);
    }
}

#[tokio::test]
async fn a_delivery_that_waits_for_its_next_try_holds_up_no_other() {
    let rig = Rig::answering(&[503]).await;
    let worker = rig.worker().max_concurrent_deliveries(1).backoff(Duration::MAX, Duration::MAX);
    let _worker = rig.employ(worker);

    rig.defer("count", json!({})).await;
    rig.defer("count", json!({})).await;

    let [failed, delivered] = rig.receiver.receives().await;
    assert_ne!(failed.id, delivered.id);
}

#[tokio::test]
async fn after_its_last_try_a_response_is_a_dead_letter_that_can_be_sent_again() {
    let rig = Rig::answering(&[500, 500, 502]).await;
    let _worker = rig.employ(rig.worker().tries(3).backoff(PAUSE, PAUSE));
    rig.defer("count", json!({})).await;

    assert_eq!((rig.settled().await, rig.receiver.deliveries().len()), (1, 3));
    let letter = rig.last("dead").await;
    assert_holds_the_result(&letter, "502 Bad Gateway");

    rig.plant("responses", letter.payload).await;
    let [first, .., again] = rig.receiver.receives::<4>().await;
    assert_eq!((again.id, again.body, rig.gate.arrivals()), (first.id, first.body, 1));
}

#[tokio::test]
async fn a_response_that_the_receiver_refuses_is_a_dead_letter_at_once() {
    let rig = Rig::answering(&[410]).await;
    let _worker = rig.employ(rig.worker());
    rig.defer("count", json!({})).await;

    assert_eq!((rig.settled().await, rig.receiver.deliveries().len()), (1, 1));
    assert_holds_the_result(&rig.last("dead").await, "410 Gone");
}

#[tokio::test]
async fn a_worker_delivers_only_where_its_own_list_allows() {
    let mut rig = Rig::start().await;
    rig.defer("count", json!({})).await;
    let nowhere = Callbacks::allow([""; 0]).unwrap();
    rig.queue = Queue::open(rig.client.clone(), "shop", nowhere).await.unwrap();
    let _worker = rig.employ(rig.worker());

    assert_eq!((rig.settled().await, rig.receiver.deliveries().len()), (1, 0));
    assert_holds_the_result(&rig.last("dead").await, "is not allowed");
}
