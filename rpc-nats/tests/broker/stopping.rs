//! An endpoint that stops, or whose broker does.

use std::cell::Cell;
use std::time::Duration;

use futures_util::StreamExt;
use futures_util::future::join_all;
use futures_util::stream::FuturesUnordered;
use rpc_core::Error;
use rpc_nats::Endpoint;
use serde_json::json;

use crate::endpoint::{SUBJECT, ask, endpoint, is_served, serve};
use crate::server::{Server, until};
use crate::service::{Gate, call};

#[tokio::test(flavor = "multi_thread")]
async fn endpoints_that_come_and_go_under_load_lose_no_request() {
    let server = Server::start().await;
    let (client, _staying) = serve(&server, endpoint(&Gate::default())).await;
    let is_over = Cell::new(false);
    let callers = join_all((0..32).map(async |_| {
        while !is_over.get() {
            assert!(ask(&client, call("count", json!([]))).await["result"].is_u64());
        }
    }));

    tokio::join!(callers, async {
        for _ in 0..20 {
            let gate = Gate::default();
            let (_, passing) = serve(&server, endpoint(&gate)).await;
            gate.reached_by(50).await;
            passing.stop().await;
        }
        is_over.set(true);
    });
}

#[tokio::test]
async fn shutdown_leaves_the_group_and_answers_the_running_and_the_waiting() {
    let (server, gate) = (Server::start().await, Gate::default());
    let limited = endpoint(&gate).max_concurrent_requests(1).max_queued_requests(1);
    let (client, serving) = serve(&server, limited).await;
    let mut replies =
        FuturesUnordered::from_iter((0..3).map(|_| ask(&client, call("wait", json!([])))));
    assert_eq!(replies.next().await.unwrap()["error"]["code"], Error::OVER_LIMIT);

    let stopped = serving.stop();
    until(async || !is_served(&client).await).await;
    gate.open();
    stopped.await;

    assert_eq!(replies.filter_map(async |reply| reply.get("result").cloned()).count().await, 2);
}

#[tokio::test]
async fn shutdown_gives_up_on_a_call_after_its_timeout() {
    let (server, gate) = (Server::start().await, Gate::default());
    let impatient = endpoint(&gate).shutdown_timeout(Duration::from_millis(50));
    let (client, serving) = serve(&server, impatient).await;
    client.publish(SUBJECT, r#"{"method":"wait"}"#.into()).await.unwrap();
    gate.reached_by(1).await;

    let stopped = tokio::time::timeout(Duration::from_secs(25), serving.stop()).await;

    assert!(stopped.is_ok());
}

#[tokio::test]
async fn serves_again_after_the_broker_restarts_and_can_stop_without_it() {
    let mut server = Server::start().await;
    let (client, serving) = serve(&server, endpoint(&Gate::default())).await;

    server.kill().await;
    server.revive().await;
    until(async || is_served(&client).await).await;

    server.kill().await;
    serving.stop().await;
}

#[tokio::test]
async fn a_bad_subject_or_a_closed_client_ends_serving_with_an_error() {
    let (server, gate) = (Server::start().await, Gate::default());
    let client = server.connect().await;
    let spaced = Endpoint::new(gate.responder().build().unwrap(), "shop rpc");
    let error = spaced.serve(client.clone()).await.unwrap_err().to_string();
    assert!(error.contains(r#""shop rpc""#) && error.contains("invalid subject"), "{error}");

    let serving = tokio::spawn(endpoint(&gate).serve(client.clone()));
    until(async || is_served(&client).await).await;
    client.drain().await.unwrap();
    assert!(serving.await.unwrap().unwrap_err().to_string().ends_with("the client is closed"));
}
