//! How a batch's entries are scheduled.

use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Barrier, Mutex};
use std::time::Duration;

use rpc_core::{Builder, Responder, rpc_method};
use serde_json::{Value, json};

use crate::{group, outcomes, request, send};

#[derive(Default)]
struct Gauge {
    now: AtomicUsize,
    most: AtomicUsize,
    log: Mutex<Vec<i32>>,
}

impl Gauge {
    fn enter(&self, number: i32) {
        self.log.lock().unwrap().push(number);
        self.most.fetch_max(self.now.fetch_add(1, SeqCst) + 1, SeqCst);
    }

    fn leave(&self, number: i32) -> i32 {
        self.log.lock().unwrap().push(-number);
        self.now.fetch_sub(1, SeqCst);
        number
    }
}

/// Later entries finish first.
#[rpc_method("wait", group = "batches")]
async fn wait(#[state] gauge: &Arc<Gauge>, number: i32) -> i32 {
    gauge.enter(number);
    for _ in number..=20 {
        smol::future::yield_now().await;
    }
    gauge.leave(number)
}

#[rpc_method("now", group = "batches")]
fn now(#[state] gauge: &Arc<Gauge>, number: i32) -> i32 {
    gauge.enter(number);
    gauge.leave(number)
}

#[rpc_method("block", blocking, group = "batches")]
fn block(#[state] gauge: &Arc<Gauge>, number: i32) -> i32 {
    gauge.enter(number);
    std::thread::sleep(Duration::from_millis(5));
    gauge.leave(number)
}

/// Returns only when all of its callers are inside it.
#[rpc_method("meet", blocking, group = "meeting")]
fn meet(#[state] barrier: &Barrier) {
    barrier.wait();
}

fn batch(methods: &[&str], len: usize) -> Value {
    (1..=len)
        .zip(methods.iter().cycle())
        .map(|(id, method)| request(id, method, json!([id])))
        .collect()
}

/// Checks that the answers are in request order, and gives what the gauge saw.
fn run(builder: Builder, methods: &[&str], len: usize) -> (usize, Vec<i32>) {
    let gauge = Arc::<Gauge>::default();
    let replies = send(&builder.state(gauge.clone()).build().unwrap(), batch(methods, len));
    assert_eq!(outcomes(&replies), Value::from_iter(1..=len));
    (gauge.most.load(SeqCst), gauge.log.lock().unwrap().clone())
}

#[test]
fn entries_start_in_order_and_overlap() {
    let (most, log) = run(group("batches"), &["wait", "now"], 6);
    assert_eq!(Vec::from_iter(log.into_iter().filter(|number| *number > 0)), [1, 2, 3, 4, 5, 6]);
    assert_eq!(most, 4);
}

#[test]
fn no_more_run_at_once_than_the_limits_allow() {
    assert_eq!(run(group("batches").batch_concurrency(3), &["wait"], 12).0, 3);
    assert!(run(group("batches").max_blocking_threads(2), &["block"], 12).0 <= 2);
}

#[test]
fn a_concurrency_of_one_is_sequential() {
    let (_, log) = run(group("batches").batch_concurrency(1), &["wait", "now", "block"], 4);
    assert_eq!(log, [1, -1, 2, -2, 3, -3, 4, -4]);
}

#[test]
fn blocking_entries_each_get_a_thread() {
    let responder = group("meeting").state(Barrier::new(40)).build().unwrap();
    let replies =
        send(&responder, Value::from_iter((0..40).map(|id| request(id, "meet", json!([])))));
    assert_eq!(outcomes(&replies), json!(vec![(); 40]));
}

#[test]
fn a_responder_runs_on_tokio_and_on_smol() {
    let responder: Responder = group("batches").state(Arc::<Gauge>::default()).build().unwrap();
    let task = || {
        let (responder, message) =
            (responder.clone(), batch(&["wait", "now", "block"], 3).to_string());
        async move { outcomes(&responder.respond(message).await.to_value().unwrap()) }
    };
    let tokio = tokio::runtime::Runtime::new().unwrap();
    assert_eq!(tokio.block_on(tokio.spawn(task())).unwrap(), json!([1, 2, 3]));
    assert_eq!(smol::block_on(smol::spawn(task())), json!([1, 2, 3]));
}
