//! Whatever the receiver does, the response is delivered or handed back.

use std::time::{Duration, Instant};

use rpc_callback::Callbacks;
use serde_json::{Value, json};
use tokio::net::TcpSocket;

use crate::receiver::Answer::{Busy, EndlessBody, Never, Redirect, Status};
use crate::receiver::Receiver;
use crate::service::{Service, allow};

#[track_caller]
fn assert_handed_back(receipt: &Value, why: &str) {
    assert_eq!(receipt["status"], false, "{receipt}");
    assert_eq!(receipt["data"]["response"], json!({"jsonrpc": "2.0", "id": 1, "result": 1}));
    assert!(receipt["data"]["error"].as_str().unwrap().contains(why), "{receipt}");
}

#[tokio::test]
async fn the_whole_response_is_posted_as_json_and_the_caller_gets_a_receipt() {
    let receiver = Receiver::answering(204).await;
    let url = format!("{}/hooks/1?key=a", receiver.origin);

    let receipt = Service::allowing(&receiver).receipt(&url).await;

    assert_eq!(receipt, json!({"url": url, "status": true, "data": []}));
    let [delivery] = receiver.deliveries().try_into().unwrap();
    assert_eq!(format!("{} {}", delivery.method, delivery.uri), "POST /hooks/1?key=a");
    assert_eq!(delivery.headers["content-type"], "application/json");
    assert_eq!(delivery.body, r#"{"jsonrpc":"2.0","id":1,"result":1}"#);
}

#[tokio::test]
async fn a_receiver_that_fails_twice_gets_the_same_delivery_a_third_time() {
    let receiver = Receiver::scripted([Status(500), Status(503), Status(200)]).await;
    let service = Service::allowing(&receiver);

    assert_eq!(service.receipt(&receiver.origin).await["status"], true);
    assert_eq!(service.runs(), 1);
    service.receipt(&receiver.origin).await;

    let sent = receiver.deliveries().into_iter();
    let sent: Vec<_> = sent.map(|each| (each.headers["webhook-id"].clone(), each.body)).collect();
    assert_eq!([&sent[1], &sent[2]], [&sent[0]; 2]);
    assert_ne!(sent[3].0, sent[0].0, "another call has another id");
}

#[tokio::test]
async fn a_receiver_gets_the_pause_that_it_asks_for_up_to_the_cap() {
    let cases = [("1", 60_000, 1000), ("Fri, 31 Dec 9999 23:59:59 GMT", 700, 700), ("0", 700, 250)];
    futures::future::join_all(cases.map(async |(asked, cap, least)| {
        let receiver = Receiver::scripted([Busy(asked), Status(200)]).await;
        let service = Service::with(allow(&receiver).max_retry_after(Duration::from_millis(cap)));
        let start = Instant::now();
        assert_eq!(service.receipt(&receiver.origin).await["status"], true);
        assert!(start.elapsed() >= Duration::from_millis(least), "{asked}");
    }))
    .await;
}

#[tokio::test]
async fn every_failure_is_tried_three_times_but_a_4xx_other_than_408_and_429() {
    let cases = [(400, 1), (401, 1), (404, 1), (410, 1), (408, 3), (429, 3), (500, 3), (503, 3)];
    futures::future::join_all(cases.map(async |(status, tries)| {
        let receiver = Receiver::answering(status).await;
        let receipt = Service::allowing(&receiver).receipt(&receiver.origin).await;
        assert_handed_back(&receipt, &format!("answered {status}"));
        assert_eq!(receiver.deliveries().len(), tries, "{status}");
    }))
    .await;
}

#[tokio::test]
async fn the_number_of_tries_can_be_set() {
    let receiver = Receiver::answering(500).await;
    let receipt = Service::with(allow(&receiver).tries(1)).receipt(&receiver.origin).await;
    assert_handed_back(&receipt, "500");
    assert_eq!(receiver.deliveries().len(), 1);
}

#[tokio::test]
async fn a_receiver_that_is_down_has_the_response_handed_back() {
    // Bound but not listening, so that no other test can take the port.
    let socket = TcpSocket::new_v4().unwrap();
    socket.bind(([127, 0, 0, 1], 0).into()).unwrap();
    let origin = format!("http://{}", socket.local_addr().unwrap());

    let receipt = Service::with(Callbacks::allow([&origin]).unwrap()).receipt(&origin).await;

    assert_handed_back(&receipt, "cannot be reached");
}

#[tokio::test(start_paused = true)]
async fn by_default_a_silent_receiver_is_given_up_within_15_seconds() {
    let receiver = Receiver::scripted([Never]).await;
    let service = Service::with(Callbacks::allow([&receiver.origin]).unwrap());
    let start = tokio::time::Instant::now();

    assert_handed_back(&service.receipt(&receiver.origin).await, "did not answer within 4.5s");

    let three_tries = Duration::from_millis(3 * 4500)..Duration::from_secs(15);
    assert!(three_tries.contains(&start.elapsed()), "{:?}", start.elapsed());
}

#[tokio::test]
async fn a_redirect_is_not_followed_even_to_an_allowed_origin() {
    let target = Receiver::answering(200).await;
    let receiver = Receiver::scripted([Redirect(target.origin.clone())]).await;
    let callbacks = Callbacks::allow([&receiver.origin, &target.origin]).unwrap();
    let service = Service::with(callbacks.try_timeout(Duration::MAX));

    assert_handed_back(&service.receipt(&receiver.origin).await, "redirects are not followed");
    assert!(target.deliveries().is_empty());
}

#[tokio::test]
async fn an_endless_reply_body_is_not_read() {
    let receiver = Receiver::scripted([EndlessBody]).await;
    assert_eq!(Service::allowing(&receiver).receipt(&receiver.origin).await["status"], true);
    assert_eq!(receiver.deliveries().len(), 1);
}

#[tokio::test]
async fn https_works_with_a_trusted_certificate_and_installs_no_provider() {
    let (receiver, pem) = Receiver::certified_as("127.0.0.1").await;
    let service = Service::with(allow(&receiver).root_certificates(pem).unwrap());

    assert_eq!(service.receipt(&receiver.origin).await["status"], true);
    assert_eq!(receiver.responses()[0]["result"], 1);
    assert!(rustls::crypto::CryptoProvider::get_default().is_none());
}

#[tokio::test]
async fn https_sends_nothing_to_an_unknown_certificate_or_one_for_another_name() {
    let (unknown, _) = Receiver::certified_as("127.0.0.1").await;
    let (misnamed, pem) = Receiver::certified_as("other.example").await;
    for receiver in [unknown, misnamed] {
        let service = Service::with(allow(&receiver).tries(1).root_certificates(&pem).unwrap());
        assert_handed_back(&service.receipt(&receiver.origin).await, "certificate");
        assert!(receiver.deliveries().is_empty());
    }
}

/// Runs another test in a process of its own, since only there can the environment be set safely.
#[tokio::test]
async fn proxy_variables_are_ignored() {
    let proxy = Receiver::answering(200).await;
    let run = tokio::process::Command::new(std::env::current_exe().unwrap())
        .args(["--exact", "delivery::the_number_of_tries_can_be_set"])
        .envs(["http_proxy", "HTTP_PROXY", "ALL_PROXY"].map(|name| (name, &proxy.origin)))
        .envs([("no_proxy", ""), ("NO_PROXY", "")])
        .output();

    let report = String::from_utf8(run.await.unwrap().stdout).unwrap();
    assert!(report.contains("ok. 1 passed"), "{report}");
    assert!(proxy.deliveries().is_empty());
}
