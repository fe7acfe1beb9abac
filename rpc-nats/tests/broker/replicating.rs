//! A queue's streams on a cluster.

use async_nats::jetstream;
use futures_util::StreamExt;
use rpc_nats::{Callbacks, Queue};
use serde_json::json;

use crate::cluster::Cluster;
use crate::observer::observer;
use crate::rig::Rig;
use crate::server::until;
use crate::upgrading::create_first_streams;

crate::on_each_version!(
    new_streams_get_three_replicas_and_a_full_one_loses_no_response,
    old_streams_are_left_alone_with_a_warning_and_an_election_is_waited_for,
);

/// The queue is opened while the nodes hold their first election.
async fn new_streams_get_three_replicas_and_a_full_one_loses_no_response(version: &str) {
    let cluster = Cluster::start(version).await;
    let client = cluster.nodes[0].connect().await;
    let rig = Rig::on(cluster, client, &[]).await;
    for stage in ["calls", "responses", "dead"] {
        assert_eq!(rig.stream(stage).await.cached_info().config.num_replicas, 3);
    }

    rig.reconfigure("responses", |config| config.max_bytes = 1).await;
    let attempts = rig.client.subscribe("deferred.shop.responses").await.unwrap();
    let _worker = rig.employ(rig.worker());
    for _ in 0..10 {
        rig.defer("count", json!({})).await;
    }
    // It is the repeat of a refused message that a broker may take for stored.
    let mut repeats = Box::pin(attempts.take(40).count());
    tokio::select! {
        _ = &mut repeats => {}
        _ = rig.settled() => panic!("the calls were acknowledged, and their responses not stored"),
    }
    rig.reconfigure("responses", |config| config.max_bytes = -1).await;

    rig.receiver.receives::<10>().await;
    assert_eq!(rig.gate.arrivals(), 10);
}

async fn old_streams_are_left_alone_with_a_warning_and_an_election_is_waited_for(version: &str) {
    let (observer, cluster) = (observer(), Cluster::start(version).await);
    let client = cluster.nodes[0].connect().await;
    create_first_streams(&client, version).await;

    // Without a majority there is no leader, until the others are back.
    let mut cluster = cluster;
    for node in &mut cluster.nodes {
        node.kill().await;
    }
    cluster.nodes[0].revive().await;
    let client = cluster.nodes[0].connect().await;
    let opening = Queue::open(client.clone(), version, Callbacks::allow([""; 0]).unwrap());
    let stream = format!("{version}-calls");
    let reviving = async {
        let all = ["calls", "responses", "dead"].map(|stage| format!("{version}-{stage}"));
        let waits =
            || all.iter().any(|stream| observer.warned(&["waiting for the broker", stream]));
        until(async || waits()).await;
        for node in &mut cluster.nodes[1..] {
            node.revive().await;
        }
    };
    tokio::join!(opening, reviving).0.unwrap();

    assert!(observer.warned(&["fewer than 3 replicas", &stream]));
    let stream = jetstream::new(client).get_stream(stream).await.unwrap();
    assert_eq!(stream.cached_info().config.num_replicas, 1);
}

#[tokio::test]
async fn a_cluster_of_two_gives_two_replicas() {
    let cluster = Cluster::of(2, "NATS_SERVER_2_12").await;
    let client = cluster.nodes[0].connect().await;
    let rig = Rig::on(cluster, client, &[]).await;

    assert_eq!(rig.stream("calls").await.cached_info().config.num_replicas, 2);
    rig.defer("ping", json!({})).await;
}
