//! Processes of the worker example on a cluster, while nodes and workers fail.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::process::Stdio;
use std::time::Duration;

use async_nats::{Client, jetstream};
use futures_util::future::join_all;
use serde_json::{Value, json};
use tokio::process::{Child, Command};
use tokio::time::{sleep, timeout};

use crate::cluster::Cluster;
use crate::receiver::Receiver;
use crate::server::{Server, program, until};

const CALLS: u64 = 1000;
const CALLERS: u64 = 20;

crate::on_each_version!(no_call_is_lost_when_a_worker_and_the_streams_leader_are_killed_for_good);

async fn no_call_is_lost_when_a_worker_and_the_streams_leader_are_killed_for_good(version: &str) {
    let (mut cluster, receiver) = (Cluster::start(version).await, Receiver::start(&[]).await);
    let mut doomed = start_worker(&cluster.nodes[0], &receiver);
    let client = cluster.nodes[0].connect().await;
    until(async || ask(&client, 0, "ping", json!([])).await.is_some()).await;
    let leader = cluster.leader_of("reports-calls").await;
    // Its own node is the one that dies, so it has to find another.
    let _survivor = start_worker(&cluster.nodes[leader], &receiver);
    let client = cluster.nodes[(leader + 1) % 3].connect().await;

    let acknowledged = RefCell::new(BTreeSet::new());
    let callers = (0..CALLERS).map(async |caller| {
        // A call that is not acknowledged may run all the same, so its number is not used again.
        let mut numbers = (caller..).step_by(CALLERS as usize);
        for _ in 0..CALLS / CALLERS {
            let number = defer(&client, &mut numbers, &receiver.origin).await;
            acknowledged.borrow_mut().insert(number);
            sleep(Duration::from_millis(50)).await;
        }
    });
    let killing = async {
        until(async || acknowledged.borrow().len() >= 300).await;
        doomed.kill().await.unwrap();
        until(async || acknowledged.borrow().len() >= 500).await;
        cluster.nodes[leader].kill().await;
        assert!(acknowledged.borrow().len() < CALLS as usize, "the node was killed too late");
    };
    tokio::join!(join_all(callers), killing);

    let mut missing = acknowledged.into_inner();
    assert_eq!(missing.len(), CALLS as usize);
    let mut seen = 0;
    let delivering = async {
        while !missing.is_empty() {
            sleep(Duration::from_millis(200)).await;
            for delivery in receiver.deliveries().split_off(seen) {
                let response = delivery.response();
                assert_eq!(response["result"], format!("The report on {}", response["id"]));
                missing.remove(&response["id"].as_u64().unwrap());
                seen += 1;
            }
        }
    };
    let _ = timeout(Duration::from_secs(90), delivering).await;
    assert_eq!(missing, BTreeSet::new(), "these calls were lost");
    let jetstream = jetstream::new(client);
    until(async || jetstream.get_stream("reports-dead").await.is_ok()).await;
    let dead = jetstream.get_stream("reports-dead").await.unwrap();
    assert_eq!(dead.cached_info().state.messages, 0);
}

/// With the client's default ping interval this takes three minutes, and `until` gives up.
#[tokio::test]
async fn the_example_leaves_a_node_that_has_gone_silent() {
    let (cluster, receiver) = (Cluster::start("NATS_SERVER").await, Receiver::start(&[]).await);
    let _worker = start_worker(&cluster.nodes[0], &receiver);
    let client = cluster.nodes[1].connect().await;
    until(async || ask(&client, 0, "ping", json!([])).await.is_some()).await;

    cluster.nodes[0].freeze().await;

    until(async || ask(&client, 0, "ping", json!([])).await.is_some()).await;
}

fn start_worker(node: &Server, receiver: &Receiver) -> Child {
    Command::new(program("WORKER"))
        .envs([("NATS_URL", &node.address), ("CALLBACK_ORIGIN", &receiver.origin)])
        .env("RUST_LOG", "warn")
        .stdout(Stdio::null())
        .kill_on_drop(true)
        .spawn()
        .unwrap()
}

/// Sends calls until one is acknowledged, and gives its number.
async fn defer(client: &Client, numbers: &mut impl Iterator<Item = u64>, url: &str) -> u64 {
    for number in numbers.take(500) {
        let params = json!({"name": number.to_string(), "millis": 300, "$rpc.callback": url});
        match ask(client, number, "report.build", params).await {
            Some(result) if result["async"] == true => return number,
            _ => sleep(Duration::from_millis(200)).await,
        }
    }
    panic!("the queue takes no calls any more");
}

async fn ask(client: &Client, id: u64, method: &str, params: Value) -> Option<Value> {
    let call = json!({"id": id, "method": method, "params": params}).to_string();
    let reply = timeout(Duration::from_secs(2), client.request("reports.rpc", call.into()));
    let reply: Value = serde_json::from_slice(&reply.await.ok()?.ok()?.payload).unwrap();
    reply.get("result").cloned()
}
