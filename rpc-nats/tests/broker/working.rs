//! Who runs a stored call, and how often.

use std::time::Duration;

use async_nats::jetstream;
use rpc_core::Error;
use serde_json::json;

use crate::rig::{LEASE, Rig};
use crate::server::until;

async fn calls_consumer(rig: &Rig) -> jetstream::consumer::Info {
    rig.stream("calls").await.consumer_info("workers").await.unwrap()
}

/// The runtime has one thread here, so `hog` would stop everything if it ran on it.
#[tokio::test]
async fn a_long_call_stays_with_its_worker_even_if_it_never_yields() {
    let rig = Rig::start().await;
    let lease = 2 * LEASE;
    let _workers = [(); 2].map(|()| rig.employ(rig.worker().lease(lease)));
    rig.defer("wait", json!({})).await;
    rig.defer("hog", json!({})).await;
    rig.gate.reached_by(2).await;

    tokio::time::sleep(lease + Duration::from_secs(2)).await;
    rig.gate.open();

    assert_eq!(rig.settled().await, 0);
    assert_eq!((rig.gate.arrivals(), rig.receiver.deliveries().len()), (2, 2));
}

#[tokio::test]
async fn the_call_of_a_worker_that_is_gone_goes_to_another() {
    let rig = Rig::start().await;
    let first = rig.employ(rig.worker().lease(LEASE).shutdown_timeout(Duration::ZERO));
    rig.defer("wait", json!({})).await;
    rig.gate.reached_by(1).await;

    first.stop().await;
    let _second = rig.employ(rig.worker().lease(LEASE));
    rig.gate.reached_by(2).await;
    rig.gate.open();

    assert_eq!((rig.settled().await, rig.receiver.deliveries().len()), (0, 1));
}

#[tokio::test]
async fn a_call_that_outlasts_too_many_workers_is_a_dead_letter() {
    let rig = Rig::start().await;
    rig.defer("wait", json!({})).await;
    let call = rig.last("calls").await;
    let worker = rig.worker().lease(LEASE).max_runs(1);
    let first = rig.employ(worker.clone());
    rig.gate.reached_by(1).await;

    first.task.abort();
    let _second = rig.employ(worker);

    assert_eq!((rig.settled().await, rig.gate.arrivals()), (1, 1));
    assert_eq!(rig.last("dead").await.payload, call.payload);
}

#[tokio::test]
async fn a_worker_takes_only_the_calls_that_it_can_start() {
    let rig = Rig::start().await;
    for _ in 0..5 {
        rig.defer("wait", json!({})).await;
    }
    let _worker = rig.employ(rig.worker().max_concurrent_calls(2));

    rig.gate.reached_by(2).await;
    let consumer = calls_consumer(&rig).await;
    assert_eq!((consumer.num_ack_pending, consumer.num_pending, consumer.num_waiting), (2, 3, 0));

    rig.gate.open();
    assert_eq!((rig.settled().await, rig.receiver.deliveries().len()), (0, 5));
}

#[tokio::test]
async fn shutdown_finishes_the_running_call_and_takes_no_other() {
    let rig = Rig::start().await;
    let worker = rig.employ(rig.worker().max_concurrent_calls(1));
    rig.defer("wait", json!({})).await;
    rig.defer("count", json!({})).await;
    rig.gate.reached_by(1).await;

    let stopped = worker.stop();
    rig.gate.open();
    stopped.await;

    let left = [rig.count("calls").await, rig.count("responses").await];
    assert_eq!((left, rig.gate.arrivals()), ([1, 1], 1));
}

#[tokio::test]
async fn a_response_that_cannot_be_stored_yet_is_kept_and_the_method_not_run_again() {
    let rig = Rig::start().await;
    rig.reconfigure("responses", |config| config.max_bytes = 1).await;
    let mut attempts = rig.client.subscribe("deferred.shop.responses").await.unwrap();
    let _worker = rig.employ(rig.worker());
    rig.defer("count", json!({})).await;
    for _ in 0..2 {
        futures_util::StreamExt::next(&mut attempts).await.unwrap();
    }

    rig.reconfigure("responses", |config| config.max_bytes = -1).await;

    assert_eq!((rig.settled().await, rig.gate.arrivals()), (0, 1));
    assert_eq!(rig.receiver.deliveries().len(), 1);
}

#[tokio::test]
async fn a_newer_version_stays_in_the_queue_and_holds_nothing_up() {
    let rig = Rig::start().await;
    let newer = r#"{"version":2,"shape":"unknown"}"#;
    rig.plant("calls", newer).await;
    rig.plant("responses", newer).await;
    let worker = rig.worker().max_concurrent_calls(1).max_concurrent_deliveries(1);
    let worker = rig.employ(worker.max_runs(1).tries(1));

    rig.defer("ping", json!({})).await;
    rig.receiver.receives::<1>().await;
    until(async || calls_consumer(&rig).await.delivered.consumer_sequence >= 3).await;
    worker.stop().await;

    for stage in ["calls", "responses"] {
        assert_eq!(rig.stream(stage).await.get_raw_message(1).await.unwrap().payload, newer);
    }
    assert_eq!(rig.count("dead").await, 0);
}

#[tokio::test]
async fn a_message_that_is_no_call_is_a_dead_letter_whatever_its_size() {
    let rig = Rig::start().await;
    let _worker = rig.employ(rig.worker());
    for (dead, payload) in [(1, "{oops".to_owned()), (2, "x".repeat(rig.client.max_payload()))] {
        rig.plant("calls", payload).await;
        assert_eq!(rig.settled().await, dead);
    }
    assert_eq!(rig.stream("dead").await.get_raw_message(1).await.unwrap().payload, "{oops");
}

#[tokio::test]
async fn a_panic_and_an_oversized_result_are_delivered_as_errors() {
    let huge = json!({"text": "x", "times": 2_000_000});
    for (method, params, code) in
        [("panic", json!({}), Error::INTERNAL_ERROR), ("repeat", huge, Error::OVER_LIMIT)]
    {
        let rig = Rig::start().await;
        let _worker = rig.employ(rig.worker());
        rig.defer(method, params).await;
        let response = rig.receiver.receives::<1>().await[0].response();
        assert_eq!([&response["id"], &response["error"]["code"]], [1, code]);
    }
}

#[tokio::test]
async fn a_worker_makes_a_lost_stream_again_and_ends_only_when_its_client_is_closed() {
    let rig = Rig::start().await;
    let worker = rig.employ(rig.worker());
    rig.defer("ping", json!({})).await;
    rig.settled().await;

    let jetstream = jetstream::new(rig.client.clone());
    jetstream.delete_stream("shop-calls").await.unwrap();
    until(async || jetstream.get_stream("shop-calls").await.is_ok()).await;
    rig.defer("ping", json!({})).await;
    rig.receiver.receives::<2>().await;

    rig.client.drain().await.unwrap();
    assert!(worker.task.await.unwrap().unwrap_err().to_string().ends_with("the client is closed"));
}
