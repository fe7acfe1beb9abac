//! Time limits and cancellation.

use std::future::pending;
use std::pin::pin;
use std::sync::{Arc, Barrier, Mutex};
use std::time::Duration;

use futures::executor::block_on;
use futures::{FutureExt, poll};
use rpc_core::{Builder, Cancellation, Context, Error, Id, MethodOptions, rpc_method};
use serde_json::json;
use tokio::sync::Semaphore;

use crate::{call, group, outcomes, request, send_with};

const BRIEF: Duration = Duration::from_millis(20);

struct Gate {
    open: Semaphore,
    passed: Mutex<Vec<String>>,
}

#[rpc_method("pass", group = "interruptions")]
async fn pass(#[state] gate: &Arc<Gate>, name: String) -> String {
    drop(gate.open.acquire().await);
    gate.passed.lock().unwrap().push(name.clone());
    name
}

#[rpc_method("hasty", timeout = BRIEF, group = "interruptions")]
async fn hasty() {
    pending().await
}

#[rpc_method("patient", timeout = Duration::MAX, group = "interruptions")]
async fn patient() -> bool {
    smol::Timer::after(BRIEF * 3).await;
    true
}

#[rpc_method("stuck", blocking, timeout = BRIEF, group = "stuck")]
fn stuck(#[state] barrier: &Arc<Barrier>) {
    barrier.wait();
}

fn gated() -> (Builder, Arc<Gate>) {
    let gate = Arc::new(Gate { open: Semaphore::new(0), passed: Mutex::default() });
    (group("interruptions").state(gate.clone()), gate)
}

#[test]
fn a_call_past_its_limit_is_told_the_limit() {
    let reply =
        crate::send(&gated().0.timeout(BRIEF).build().unwrap(), request(1, "pass", json!(["a"])));
    assert_eq!(reply["error"], json!({"code": -32001, "message": "Timed out: the limit is 20ms"}));
}

#[test]
fn a_methods_own_limit_wins_in_both_directions() {
    assert_eq!(call(&gated().0.build().unwrap(), "hasty", json!([])), -32001);
    assert_eq!(call(&gated().0.timeout(BRIEF).build().unwrap(), "patient", json!([])), true);
    let closure = gated().0.function("never", |()| pending::<Result<(), Error>>());
    let responder = closure.options("never", MethodOptions::new().timeout(BRIEF)).build().unwrap();
    assert_eq!(call(&responder, "never", json!([])), -32001);
}

#[test]
fn the_caller_of_a_stuck_thread_is_answered_on_time() {
    let barrier = Arc::new(Barrier::new(2));
    let responder = group("stuck").state(barrier.clone()).build().unwrap();
    assert_eq!(call(&responder, "stuck", json!([])), -32001);
    std::thread::spawn(move || barrier.wait());
}

/// Starts a batch, fires the signal, opens the gate, and gives the answers and who passed.
fn interrupt(
    batch: serde_json::Value,
    fire: impl Fn(&Cancellation),
) -> (serde_json::Value, String) {
    let ((builder, gate), cancellation) = (gated(), Cancellation::new());
    let (responder, context) =
        (builder.references(true).build().unwrap(), Context::new().with(cancellation.clone()));
    let response = block_on(async {
        let mut responding = pin!(responder.respond_with(batch.to_string(), &context));
        assert!(poll!(&mut responding).is_pending());
        fire(&cancellation);
        assert!((&mut responding).now_or_never().is_none());
        gate.open.add_permits(1);
        responding.await
    });
    (outcomes(&response.to_value().unwrap()), gate.passed.lock().unwrap().concat())
}

#[test]
fn when_the_client_goes_calls_are_dropped_and_notifications_finish() {
    let batch =
        json!([request(1, "pass", json!(["call"])), {"method": "pass", "params": ["note"]}]);
    assert_eq!(interrupt(batch, Cancellation::cancel), (json!([-32800]), "note".into()));
}

#[test]
fn a_call_that_a_notification_refers_to_finishes_too() {
    let batch =
        json!([request(1, "pass", json!(["a"])), {"method": "pass", "params": ["@FROM:1()"]}]);
    assert_eq!(interrupt(batch, Cancellation::cancel), (json!(["a"]), "aa".into()));
}

#[test]
fn one_entry_can_be_cancelled_by_its_id() {
    let batch = json!([request(1, "pass", json!(["a"])), request("1", "pass", json!(["b"]))]);
    let fire = |cancellation: &Cancellation| cancellation.cancel_call(Id::from(1));
    assert_eq!(interrupt(batch, fire), (json!([-32800, "b"]), "b".into()));
}

#[test]
fn a_call_that_is_already_cancelled_does_not_start() {
    let cancellation = Cancellation::new();
    cancellation.cancel();
    let (responder, context) = (gated().0.build().unwrap(), Context::new().with(cancellation));
    assert_eq!(
        send_with(&responder, request(1, "ping", json!([])), &context)["error"]["code"],
        -32800
    );
}
