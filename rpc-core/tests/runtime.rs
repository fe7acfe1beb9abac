//! Time limits and `blocking` calls, as a tokio user expects them.

#![cfg(feature = "tokio")]

use std::future::pending;
use std::sync::mpsc::{Receiver, channel};
use std::sync::{Barrier, Mutex};
use std::thread;
use std::time::Duration;

use futures::FutureExt;
use rpc_core::{Builder, Error, Responder, rpc_method};
use serde_json::{Value, json};
use tokio::runtime::{Builder as Runtime, Handle};
use tokio::sync::mpsc::{UnboundedReceiver, UnboundedSender, unbounded_channel};
use tokio::time::{Instant, sleep};

const HOUR: Duration = Duration::from_secs(3600);

#[rpc_method("forever")]
async fn forever() {
    pending().await
}

#[rpc_method("nap")]
async fn nap(seconds: u64) -> u64 {
    sleep(Duration::from_secs(seconds)).await;
    seconds
}

#[rpc_method("spawn", blocking)]
fn spawn() -> u8 {
    thread::sleep(Duration::from_millis(20));
    Handle::current().block_on(tokio::spawn(async { 7 })).unwrap()
}

/// Says that it has started, and waits to be let go.
#[rpc_method("hold", blocking, group = "gate")]
fn hold(#[state] gate: &Gate, name: u8) {
    gate.started.send(name).unwrap();
    let _ = gate.open.lock().unwrap().recv();
}

#[rpc_method("meet", blocking, group = "barrier")]
fn meet(#[state] barrier: &Barrier) {
    barrier.wait();
}

#[rpc_method("mark", blocking, group = "mark")]
fn mark(#[state] exits: &UnboundedSender<()>) {
    struct OnExit(UnboundedSender<()>);

    impl Drop for OnExit {
        fn drop(&mut self) {
            let _ = self.0.send(());
        }
    }

    thread_local!(static MARK: std::cell::OnceCell<OnExit> = const { std::cell::OnceCell::new() });
    MARK.with(|mark| _ = mark.get_or_init(|| OnExit(exits.clone())));
}

struct Gate {
    started: UnboundedSender<u8>,
    open: Mutex<Receiver<()>>,
}

/// `hold` lets go when the sender is dropped.
fn gated(builder: Builder) -> (Responder, UnboundedReceiver<u8>, impl Sized) {
    let ((started, starts), (opener, open)) = (unbounded_channel(), channel());
    let gate = Gate { started, open: Mutex::new(open) };
    (builder.group("gate").state(gate).build().unwrap(), starts, opener)
}

fn limited_to(limit: Duration) -> Builder {
    Responder::builder().timeout(limit)
}

async fn call(responder: &Responder, method: &str, params: Value) -> Value {
    let request = json!({ "id": 1, "method": method, "params": params });
    responder.respond(request.to_string()).await.to_value().unwrap()
}

#[tokio::test(start_paused = true)]
async fn time_limits_follow_a_paused_clock() {
    let (responder, start) = (limited_to(HOUR).build().unwrap(), Instant::now());
    assert_eq!(call(&responder, "forever", json!([])).await["error"]["code"], Error::TIMED_OUT);
    assert_eq!(start.elapsed().as_secs(), 3600);

    let naps =
        r#"[{"id":1,"method":"nap","params":[3601]},{"id":2,"method":"nap","params":[3599]}]"#;
    let replies = responder.respond(naps).await.to_value().unwrap();
    assert_eq!(replies[0]["error"]["code"], Error::TIMED_OUT);
    assert_eq!(replies[1]["result"], 3599);
}

#[tokio::test(start_paused = true)]
async fn a_paused_clock_waits_for_a_blocking_call() {
    let responder = limited_to(HOUR).build().unwrap();
    assert_eq!(call(&responder, "spawn", json!([])).await["result"], 7);
}

#[tokio::test(start_paused = true)]
async fn a_paused_clock_does_not_wait_for_a_stuck_blocking_call_past_its_limit() {
    let (responder, _starts, _opener) = gated(limited_to(Duration::from_millis(20)));
    assert_eq!(call(&responder, "hold", json!([1])).await["error"]["code"], Error::TIMED_OUT);
}

#[tokio::test]
async fn a_blocking_method_reaches_the_runtime() {
    let responder = Responder::builder().build().unwrap();
    assert_eq!(call(&responder, "spawn", json!([])).await["result"], 7);
}

#[test]
fn a_runtime_without_timers_has_time_limits() {
    let responder = limited_to(Duration::from_millis(20)).build().unwrap();
    for is_paused in [false, true] {
        let runtime = Runtime::new_current_thread().start_paused(is_paused).build().unwrap();
        let reply = runtime.block_on(call(&responder, "forever", json!([])));
        assert_eq!(reply["error"]["code"], Error::TIMED_OUT);
    }
}

#[test]
fn a_stuck_call_does_not_hold_its_runtime_and_can_be_waited_for() {
    let (responder, mut starts, opener) = gated(Responder::builder());
    let runtime = Runtime::new_current_thread().enable_all().build().unwrap();
    let caller = responder.clone();
    runtime.spawn(async move { call(&caller, "hold", json!([1])).await });
    assert_eq!(runtime.block_on(starts.recv()), Some(1));
    drop(runtime);

    assert!(responder.blocking_calls_ended().now_or_never().is_none());
    drop(opener);
    futures::executor::block_on(responder.blocking_calls_ended());
}

#[tokio::test]
async fn a_call_that_is_given_up_while_it_waits_for_a_thread_never_runs() {
    let (responder, mut starts, opener) = gated(Responder::builder().max_blocking_threads(1));
    let mut first = Box::pin(call(&responder, "hold", json!([1])));
    assert!(first.as_mut().now_or_never().is_none());
    assert_eq!(starts.recv().await, Some(1));
    assert!(call(&responder, "hold", json!([2])).now_or_never().is_none());
    drop(opener);
    call(&responder, "hold", json!([3])).await;
    assert_eq!(starts.recv().await, Some(3));
}

#[tokio::test]
async fn as_many_calls_as_there_may_be_threads_run_at_once() {
    let builder = Responder::empty().group("barrier").state(Barrier::new(20));
    let responder = builder.max_blocking_threads(20).build().unwrap();
    // The later rounds find idle threads.
    for _ in 0..5 {
        let calls = (0..20).map(|_| call(&responder, "meet", json!([])));
        let replies = futures::future::join_all(calls).await;
        assert!(replies.iter().all(|reply| reply.get("result").is_some()), "{replies:?}");
    }
}

#[tokio::test]
async fn an_idle_thread_exits_and_another_takes_its_place() {
    let (exits, mut exited) = unbounded_channel::<()>();
    let builder = Responder::empty().group("mark").state(exits).max_blocking_threads(1);
    let responder = builder.build().unwrap();
    for _ in 0..2 {
        assert!(call(&responder, "mark", json!([])).await.get("result").is_some());
        assert_eq!(tokio::time::timeout(HOUR / 60, exited.recv()).await, Ok(Some(())));
    }
}
