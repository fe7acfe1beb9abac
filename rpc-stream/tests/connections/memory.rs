//! One budget for a listener, and clients that do not read.

use std::time::Duration;

use futures::future::join_all;
use rpc_stream::{Framing, Server};
use serde_json::{Value, json};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;
use tokio::time::{sleep, timeout};

use crate::client::{Client, text};
use crate::sockets::Running;
use crate::stage::{Stage, soon};

const MIB: usize = 1024 * 1024;
/// More than the system's buffers take.
const LARGE: usize = 6 * MIB;

/// Its budget is one largest message: room for a large reply and little else.
fn tight() -> Server {
    let builder = Stage::new().builder().max_request_size(MIB).max_response_size(LARGE + MIB / 4);
    Server::new(builder.build().unwrap(), Framing::Lines).max_buffered_bytes(0)
}

async fn stall(server: &Running) -> Client<TcpStream> {
    let mut client = server.connect_narrowly().await;
    client.send([text(LARGE)]).await;
    client.glimpse().await;
    client
}

fn length(reply: &Value) -> Option<usize> {
    reply["result"].as_str().map(str::len)
}

#[tokio::test]
async fn a_result_without_room_says_that_its_call_has_run_and_small_ones_are_answered() {
    let server = Running::start(tight()).await;
    let (mut stalled, mut client) = (stall(&server).await, server.connect().await);
    let error = &client.call("text", json!([MIB])).await["error"];
    assert_eq!((&error["code"], &error["data"]), (&json!(-32002), &json!({"executed": true})));
    assert!(error["message"].as_str().unwrap().contains("max_buffered_bytes"), "{error}");

    client.send([json!([text(1), text(MIB), text(2)])]).await;
    let batch = client.next().await;
    assert_eq!([&batch[0]["result"], &batch[2]["result"]], ["x", "xx"]);
    assert_eq!(&batch[1]["error"], error);

    assert_eq!(length(&stalled.next().await), Some(LARGE));
    assert_eq!(length(&client.call("text", json!([MIB])).await), Some(MIB));
}

#[tokio::test]
async fn an_event_without_room_ends_its_subscription_with_an_error() {
    let server = Running::start(tight()).await;
    let (_stalled, mut client) = (stall(&server).await, server.connect().await);
    client.call("texts.subscribe", json!([[1, MIB, 2]])).await;
    assert_eq!(client.next().await["params"]["result"], "x");
    assert_eq!(client.next().await["params"]["error"]["code"], -32002);
    client.catch_up().await;
}

#[tokio::test]
async fn a_large_request_waits_for_room() {
    let server = Running::start(tight()).await;
    let (stalled, mut client) = (stall(&server).await, server.connect().await);
    let mut reply = Box::pin(client.call("echo", json!(["x".repeat(MIB / 2)])));
    assert!(timeout(Duration::from_millis(200), &mut reply).await.is_err());
    drop(stalled);
    assert_eq!(length(&reply.await), Some(MIB / 2));
}

#[tokio::test]
async fn halves_of_requests_do_not_wait_for_each_other() {
    let server = Running::start(tight()).await;
    let answered = join_all((0..30).map(async |_| {
        let mut client = server.connect().await;
        for _ in 0..15 {
            soon(client.0.write_all(&[b' '; 64 * 1024])).await.unwrap();
            sleep(Duration::from_millis(1)).await;
        }
        client.call("ping", json!([])).await
    }));
    assert!(answered.await.iter().all(|reply| reply["result"] == "PONG"));
}

#[tokio::test]
async fn a_client_that_asks_for_more_than_the_budget_and_reads_loses_nothing() {
    let server = Running::start(tight()).await;
    let mut client = server.connect().await;
    client.send([text(LARGE), text(LARGE), text(LARGE)]).await;
    for _ in 0..3 {
        assert_eq!(length(&client.next().await), Some(LARGE));
    }
}

#[tokio::test]
async fn a_write_timeout_closes_a_client_that_reads_nothing_and_spares_a_slow_one() {
    let patience = Duration::from_millis(500);
    let server = Running::start(tight().write_timeout(patience).max_connections(1)).await;
    let _stalled = stall(&server).await;

    let mut slow = stall(&server).await;
    let mut begun = vec![0; 32 * 1024];
    for _ in 0..40 {
        slow.0.read_exact(&mut begun).await.unwrap();
        sleep(patience / 20).await;
    }
    slow.end_input().await;
    let mut rest = Vec::new();
    soon(slow.0.read_to_end(&mut rest)).await.unwrap();
    assert!(rest.ends_with(b"x\"}\n"));
}
