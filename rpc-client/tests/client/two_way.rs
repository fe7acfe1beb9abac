//! Methods that call their caller.

use futures::future::join_all;
use rpc_client::ErrorKind::{NotSent, Server};
use rpc_client::{Builder, Call, CallerExt, Client, Framing};
use rpc_core::{Context, Error, Responder, rpc_method};
use rpc_http::Endpoint;
use rpc_stream::{Connection, ConnectionLimits};
use serde_json::json;
use tokio::io::split;
use tokio::sync::{mpsc, oneshot};

use crate::rig::{connections, fails, listener, over_http, url};
use crate::script::Script;
use crate::service::{Log, record, server};

/// Has the caller double a number, and adds one.
#[rpc_method("ask")]
async fn asking(#[context] context: &Context, number: u64) -> Result<u64, Error> {
    Ok(context.caller()?.call(Call::<u64>::new("double").params([number])).await? + 1)
}

#[rpc_method("work")]
async fn work(#[context] context: &Context, steps: u32) -> Result<(), Error> {
    for step in 0..steps {
        context.caller()?.notify(Call::<()>::new("progress").params([step])).await?;
    }
    Ok(())
}

/// Each end calls the other, until the count is used up.
#[rpc_method("volley")]
async fn volley(#[context] context: &Context, left: u32) -> Result<u32, Error> {
    let Some(left) = left.checked_sub(1) else { return Ok(0) };
    Ok(context.caller()?.call(Call::<u32>::new("volley").params([left])).await? + 1)
}

#[rpc_method("register")]
fn register(#[context] context: &Context) -> Result<(), Error> {
    let callers = context.get::<mpsc::UnboundedSender<Client>>().expect("the test gives one");
    callers.send(context.caller()?).map_err(Error::internal)
}

fn ask(number: u64) -> Call<u64> {
    Call::new("ask").params([number])
}

fn doubling() -> Builder {
    let double = async |[number]: [u64; 1]| Ok::<_, Error>(number * 2);
    Client::builder().responder(Responder::empty().function("double", double).build().unwrap())
}

/// Plays the client of `connection`.
fn calling(connection: Connection) -> Script {
    let (near, script) = Script::pipe();
    let (reader, writer) = split(near);
    tokio::spawn(connection.serve_io(reader, writer, Framing::Lines));
    script
}

#[tokio::test]
async fn methods_call_their_caller_and_more_of_them_than_may_run_at_once() {
    for client in connections(&server(), doubling()).await {
        let answers = join_all((0..600).map(|number| client.call(ask(number)))).await;
        assert!(answers.into_iter().map(Result::unwrap).eq((0..600).map(|it| it * 2 + 1)));
    }
}

#[tokio::test]
async fn calls_nest_in_both_directions() {
    for client in connections(&server(), Client::builder().responder(server())).await {
        assert_eq!(client.call(Call::<u32>::new("volley").params([9])).await.unwrap(), 9);
    }
}

#[tokio::test]
async fn progress_arrives_in_order_and_before_the_result() {
    for client in connections(&server(), Client::builder()).await {
        let mut progress = client.listen::<[u32; 1]>("progress").unwrap();
        client.call(Call::<()>::new("work").params([20])).await.unwrap();
        for step in 0..20 {
            let heard = futures::FutureExt::now_or_never(progress.next());
            assert_eq!(heard.flatten().unwrap().unwrap(), [step]);
        }
    }
}

#[tokio::test]
async fn over_http_the_caller_is_told_that_it_needs_a_connection() {
    let outcome = over_http(&server()).await.call(ask(1)).await;
    let error = fails(outcome, Server, "ask calls its caller, and needs a connection");
    assert_eq!(error.code(), Some(-32601));
}

#[tokio::test]
async fn the_callers_own_error_is_not_passed_off_as_the_methods() {
    assert_eq!(Client::local(server()).call(ask(1)).await.unwrap_err().code(), Some(-32603));
}

#[tokio::test]
async fn a_caller_can_be_kept_and_fails_once_it_has_gone() {
    let (sender, mut callers) = mpsc::unbounded_channel::<Client>();
    let client = doubling().local(server(), Context::new().with(sender));
    client.call(Call::<()>::new("register")).await.unwrap();
    let (caller, double) = (callers.recv().await.unwrap(), Call::<u64>::new("double").params([4]));
    assert_eq!(caller.call(double.clone()).await.unwrap(), 8);
    drop(client);
    assert!(callers.recv().await.is_none());
    fails(caller.call(double).await, NotSent, "closed");
}

#[tokio::test]
async fn a_reply_is_never_answered() {
    let mut client = calling(Connection::new(server()));
    // Before the server has made a call of its own, and after.
    for _ in 0..2 {
        client.write(json!({"id": 50, "result": null})).await;
        client.write(json!([{"id": null, "error": {"code": -32600, "message": "No"}}])).await;
        client.expect_quiet().await;
        client.write(json!({"id": 51})).await;
        assert_eq!(client.read().await["error"]["code"], -32600);
        client.write(json!({"id": 1, "method": "ask", "params": [1]})).await;
        client.answer(2).await;
        assert_eq!(client.read().await["result"], 3);
    }
}

#[tokio::test]
async fn a_reply_that_is_too_large_does_not_pass_for_a_refused_call() {
    let server = Log::default().server().max_request_size(200).build().unwrap();
    let long = async |_: [u64; 1]| Ok::<_, Error>("x".repeat(300));
    let answers = Responder::empty().function("double", long).build().unwrap();
    let client = Client::builder().responder(answers).local(server, Context::new());
    assert_eq!(client.call(ask(1)).await.unwrap_err().code(), Some(-32603));
}

#[tokio::test(start_paused = true)]
async fn reading_for_a_reply_has_a_bound() {
    let limits = ConnectionLimits::new().max_concurrent_calls(1).max_queued_calls(1);
    let mut client = calling(Connection::new(server()).limits(limits));
    client.write(json!({"id": 1, "method": "ask", "params": [1]})).await;
    let flood = [r#"{"method":"ping"}"#; 30_000].join("\n");
    assert!(tokio::time::timeout(crate::rig::MOMENT, client.write(flood)).await.is_err());
}

#[tokio::test]
async fn a_reply_is_read_from_behind_a_full_queue() {
    let (log, limits) = (Log::default(), ConnectionLimits::new().max_concurrent_calls(1));
    let connection = Connection::new(log.server().build().unwrap());
    let mut client = calling(connection.limits(limits.max_queued_calls(1)));
    client.write(json!({"id": 1, "method": "ask", "params": [1]})).await;
    for entry in 0..100 {
        client.write(record(entry).to_request(None).unwrap()).await;
    }
    client.answer(2).await;
    assert_eq!(client.read().await["result"], 3);
    log.expect("99").await;
    assert_eq!(log.entries().len(), 99);
}

#[tokio::test]
async fn a_reply_is_read_after_shutdown_has_begun() {
    let (listener, address) = listener().await;
    let (stop, stopped) = oneshot::channel::<()>();
    let serving = tokio::spawn(Endpoint::new(server()).serve_until(listener, stopped));
    let stop = std::sync::Mutex::new(Some(stop));
    let slow = Responder::empty().function("double", move |[number]: [u64; 1]| {
        stop.lock().unwrap().take();
        async move {
            tokio::time::sleep(crate::rig::MOMENT).await;
            Ok::<_, Error>(number * 2)
        }
    });
    let client = Client::builder().responder(slow.build().unwrap()).connect(url("ws", address));
    assert_eq!(client.await.unwrap().call(ask(2)).await.unwrap(), 5);
    serving.await.unwrap().unwrap();
}

#[tokio::test]
async fn a_method_stops_waiting_for_a_caller_whose_output_has_ended() {
    let mut client = calling(Connection::new(server()));
    client.write(json!({"id": 1, "method": "ask", "params": [1]})).await;
    assert_eq!(client.read().await["method"], "double");
    client.end_output().await;
    assert_eq!(client.read().await["error"]["code"], -32603);
    assert!(client.read().await.is_null());
}

#[tokio::test]
async fn progress_still_reaches_a_caller_whose_output_has_ended() {
    let mut client = calling(Connection::new(server()));
    client.write(json!({"id": 1, "method": "work", "params": [3]})).await;
    client.end_output().await;
    for step in 0..3 {
        assert_eq!(client.read().await["params"], json!([step]));
    }
    assert_eq!(client.read().await["id"], 1);
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
async fn large_messages_in_both_directions_at_once_do_not_deadlock() {
    let (sender, mut callers) = mpsc::unbounded_channel::<Client>();
    let client = Client::builder().responder(server()).local(server(), Context::new().with(sender));
    client.call(Call::<()>::new("register")).await.unwrap();
    let (ends, text) = ([client, callers.recv().await.unwrap()], "x".repeat(500_000));
    let calls = ends.iter().cycle().take(60).map(|end| end.call(crate::service::echo(&text)));
    assert!(join_all(calls).await.into_iter().all(|echoed| echoed.unwrap() == text));
}
