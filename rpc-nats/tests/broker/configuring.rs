//! Brokers, streams and consumers that an operator has set up in their own way.

use std::time::Duration;

use async_nats::jetstream::stream::{Config, PersistenceMode};
use async_nats::{ConnectOptions, jetstream};
use rpc_nats::{Callbacks, Endpoint, NatsError, Queue};
use serde_json::json;

use crate::endpoint::is_served;
use crate::observer::observer;
use crate::rig::{Rig, Serving};
use crate::server::{Server, until};
use crate::service::Gate;

crate::on_each_version!(
    a_worker_keeps_within_the_limits_on_its_requests,
    a_denied_subscription_is_an_error_and_an_allowed_one_is_not,
    a_full_or_missing_stream_of_dead_letters_holds_nothing_up,
);

async fn rig(version: &str, settings: &str, statuses: &'static [u16]) -> Rig {
    let server = Server::with(version, settings).await;
    let client = server.connect().await;
    Rig::on(server, client, statuses).await
}

async fn open<S>(rig: &Rig<S>, name: &str) -> Result<Queue, NatsError> {
    Queue::open(rig.client.clone(), name, Callbacks::allow([""; 0]).unwrap()).await
}

async fn a_worker_keeps_within_the_limits_on_its_requests(version: &str) {
    let rig = rig(version, "jetstream: {limits: {max_request_batch: 2}}", &[]).await;
    let _worker = rig.employ(rig.worker());
    for _ in 0..5 {
        rig.defer("wait", json!({})).await;
    }
    rig.gate.reached_by(5).await;
    rig.gate.open();
    rig.receiver.receives::<5>().await;

    let stream = rig.stream("calls").await;
    let mut config = stream.consumer_info("workers").await.unwrap().config;
    (config.max_batch, config.max_expires) = (1, Duration::from_secs(1));
    stream.create_consumer(config).await.unwrap();
    // More than the request that is open can take.
    for _ in 0..3 {
        rig.defer("ping", json!({})).await;
    }
    rig.receiver.receives::<8>().await;
}

async fn a_denied_subscription_is_an_error_and_an_allowed_one_is_not(version: &str) {
    let users = r#"authorization: {users: [
        {user: caller, password: x}
        {user: denied, password: x, permissions: {subscribe: {deny: "shop.>"}}}
        {user: grouped, password: x, permissions: {subscribe: ["shop.* rpc", "_INBOX.>"]}}
        {user: least, password: x, permissions: {subscribe: "shop.*", allow_responses: true}}
    ]}"#;
    let (observer, server) = (observer(), Server::with(version, users).await);
    let connect = async |user: &str| {
        let options = ConnectOptions::with_user_and_password(user.to_owned(), "x".to_owned());
        options.no_echo().connect(&server.address).await.unwrap()
    };
    let endpoint =
        |subject: &str| Endpoint::new(Gate::default().responder().build().unwrap(), subject);

    for subject in ["shop.rpc", "shop.*"] {
        let error = endpoint(subject).serve(connect("denied").await).await.unwrap_err();
        assert!(error.to_string().ends_with("permissions deny the subscription"), "{error}");
    }

    let caller = connect("caller").await;
    for user in ["caller", "least", "grouped"] {
        let options = ConnectOptions::with_user_and_password(user.to_owned(), "x".to_owned());
        let own = options.connect(&server.address).await.unwrap();
        let serving = Serving::start(|shutdown| endpoint("shop.*").serve_until(own, shutdown));
        until(async || is_served(&caller).await).await;
        if user == "grouped" {
            // Another endpoint answers, so the denial cannot be told from a group's permission.
            let (subject, denied) = (format!("shop.{version}"), connect("denied").await);
            let _denied = Serving::start(|stop| endpoint(&subject).serve_until(denied, stop));
            until(async || observer.warned(&["deny a subscription", &subject])).await;
        }
        assert!(is_served(&caller).await);
        serving.stop().await;
    }
}

async fn a_full_or_missing_stream_of_dead_letters_holds_nothing_up(version: &str) {
    let rig = rig(version, "", &[]).await;
    rig.reconfigure("dead", |config| config.max_bytes = 1).await;
    let _worker = rig.employ(rig.worker().max_concurrent_calls(1).max_concurrent_deliveries(1));
    for stage in ["calls", "responses"] {
        rig.plant(stage, "{oops").await;
    }

    rig.defer("ping", json!({})).await;
    rig.receiver.receives::<1>().await;
    assert_eq!(rig.count("dead").await, 0);

    jetstream::new(rig.client.clone()).delete_stream("shop-dead").await.unwrap();
    assert_eq!(rig.settled().await, 2);
}

#[tokio::test]
async fn a_stream_that_confirms_nothing_is_refused() {
    for stage in ["calls", "responses", "dead"] {
        let rig = Rig::start().await;
        rig.reconfigure(stage, |config| config.no_ack = true).await;
        let error = open(&rig, "shop").await.unwrap_err().to_string();
        assert!(error.contains(&format!("shop-{stage}")) && error.contains("no_ack"), "{error}");
    }
}

#[tokio::test]
async fn a_stream_that_confirms_before_it_writes_gets_a_warning_and_a_single_server_none() {
    let (observer, rig) = (observer(), rig("NATS_SERVER_2_12", "", &[]).await);
    let hasty = Config {
        name: "hasty-calls".to_owned(),
        subjects: vec!["deferred.hasty.calls".to_owned()],
        persist_mode: Some(PersistenceMode::Async),
        ..rig.stream("calls").await.cached_info().config.clone()
    };
    jetstream::new(rig.client.clone()).create_stream(hasty).await.unwrap();

    open(&rig, "hasty").await.unwrap();

    assert!(observer.warned(&["persist_mode: async", "hasty-calls"]));
    assert!(!observer.warned(&["hasty-responses"]));
}
