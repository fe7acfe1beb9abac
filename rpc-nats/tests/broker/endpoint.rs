//! Request and reply.

use std::time::Duration;

use async_nats::{Client, HeaderMap};
use futures_util::StreamExt;
use futures_util::stream::FuturesUnordered;
use rpc_core::{Error, Identity};
use rpc_nats::{Endpoint, Tokens};
use serde_json::{Value, json};

use crate::rig::Serving;
use crate::server::{Server, until};
use crate::service::{Gate, call};

pub(crate) const SUBJECT: &str = "shop.rpc";

pub(crate) fn endpoint(gate: &Gate) -> Endpoint {
    Endpoint::new(gate.responder().build().unwrap(), "shop.*")
}

/// Gives a client for callers, once the endpoint answers.
pub(crate) async fn serve(server: &Server, endpoint: Endpoint) -> (Client, Serving) {
    let (own, caller) = (server.connect().await, server.connect().await);
    let serving = Serving::start(|shutdown| endpoint.serve_until(own, shutdown));
    until(async || is_served(&caller).await).await;
    (caller, serving)
}

/// A request that is sent while the broker restarts can be lost, so this does not wait for long.
pub(crate) async fn is_served(client: &Client) -> bool {
    let reply = tokio::time::timeout(Duration::from_secs(1), client.request(SUBJECT, "".into()));
    matches!(reply.await, Ok(Ok(_)))
}

pub(crate) async fn ask(client: &Client, message: Value) -> Value {
    ask_with(client, &[], message).await
}

pub(crate) async fn ask_with(client: &Client, headers: &[(&str, &str)], message: Value) -> Value {
    let headers =
        headers.iter().map(|(name, value)| (name.parse().unwrap(), value.parse().unwrap()));
    let (headers, payload) = (HeaderMap::from_iter(headers), message.to_string().into());
    let reply = client.request_with_headers(SUBJECT, headers, payload).await.unwrap();
    serde_json::from_slice(&reply.payload).unwrap()
}

#[tokio::test]
async fn answers_calls_batches_notifications_and_nonsense() {
    let (server, gate) = (Server::start().await, Gate::default());
    let (client, _serving) = serve(&server, endpoint(&gate)).await;
    let raw =
        async |text: &'static str| client.request(SUBJECT, text.into()).await.unwrap().payload;

    let reply = raw(r#"{"id":1.50,"method":"successor","params":[18446744073709551616]}"#).await;
    assert_eq!(reply, r#"{"jsonrpc":"2.0","id":1.50,"result":18446744073709551617}"#);
    let replies = ask(&client, json!([call("panic", json!([])), call("ping", json!([]))])).await;
    assert_eq!(
        [&replies[0]["error"]["code"], &replies[1]["result"]],
        [&json!(-32603), &json!("PONG")]
    );
    assert!(str::from_utf8(&raw("{oops").await).unwrap().contains("-32700"));
    assert_eq!(raw(r#"{"method":"count"}"#).await, "");
    client.publish(SUBJECT, r#"{"method":"count"}"#.into()).await.unwrap();
    gate.reached_by(2).await;
}

#[tokio::test]
async fn each_call_goes_to_one_endpoint_of_the_group() {
    let (server, gates) = (Server::start().await, [Gate::default(), Gate::default()]);
    let (client, _first) = serve(&server, endpoint(&gates[0])).await;
    let _second = serve(&server, endpoint(&gates[1])).await;
    let mut sent = 0;

    until(async || {
        ask(&client, call("count", json!([]))).await;
        sent += 1;
        gates.iter().all(|gate| gate.arrivals() >= 10)
    })
    .await;

    assert_eq!(gates[0].arrivals() + gates[1].arrivals(), sent);
}

#[tokio::test]
async fn tokens_are_verified_and_headers_reach_the_context() {
    let (server, gate) = (Server::start().await, Gate::default());
    let tokens =
        Tokens::new(["plain"]).grant("sesame", Identity::new("ops").with_scopes(["admin"]));
    let (client, _serving) = serve(&server, endpoint(&gate).tokens(tokens)).await;

    for token in [("ufo-rpc-token", "sesame"), ("Authorization", "Bearer sesame")] {
        let reply =
            ask_with(&client, &[token, ("Tenant", "north")], call("whoami", json!([]))).await;
        let seen = json!({"name": "ops", "subject": SUBJECT, "tenant": "north", "deferred": null});
        assert_eq!(reply["result"], seen);
    }
    for (headers, method, code) in [
        (&[][..], "count", Error::UNAUTHENTICATED),
        (&[("Ufo-RPC-Token", "")], "count", Error::UNAUTHENTICATED),
        (&[("Ufo-RPC-Token", "sesam")], "count", Error::FORBIDDEN),
        (&[("Ufo-RPC-Token", "plain")], "whoami", Error::FORBIDDEN),
    ] {
        let reply = ask_with(&client, headers, call(method, json!([]))).await;
        assert_eq!([&reply["id"], &reply["error"]["code"]], [1, code], "{headers:?}");
    }
    let reply = ask(&client, json!({"method": "count"})).await;
    assert_eq!(reply["error"]["code"], Error::UNAUTHENTICATED);
    assert_eq!(gate.arrivals(), 0);
}

#[tokio::test]
async fn past_the_running_and_the_waiting_requests_one_more_is_refused() {
    let (server, gate) = (Server::start().await, Gate::default());
    let limited = endpoint(&gate).max_concurrent_requests(2).max_queued_requests(3);
    let (client, _serving) = serve(&server, limited).await;
    let mut replies =
        FuturesUnordered::from_iter((0..6).map(|_| ask(&client, call("wait", json!([])))));

    let refused = replies.next().await.unwrap();
    assert_eq!([&refused["id"], &refused["error"]["code"]], [1, Error::OVER_LIMIT]);
    gate.reached_by(2).await;
    assert_eq!(gate.arrivals(), 2);

    gate.open();
    let done = json!({"jsonrpc": "2.0", "id": 1, "result": null});
    assert_eq!(replies.collect::<Vec<_>>().await, vec![done; 5]);
}

#[tokio::test]
async fn a_reply_may_fill_the_payload_limit_and_one_byte_more_is_an_error() {
    let server = Server::start().await;
    let (client, _serving) = serve(&server, endpoint(&Gate::default())).await;
    let room = client.max_payload() - r#"{"jsonrpc":"2.0","id":1,"result":""}"#.len();

    let reply = ask(&client, call("repeat", json!(["x", room]))).await;
    assert_eq!(reply["result"].as_str().map(str::len), Some(room));
    let reply = ask(&client, call("repeat", json!(["x", room + 1]))).await;
    assert_eq!([&reply["id"], &reply["error"]["code"]], [1, Error::OVER_LIMIT]);
}

#[tokio::test]
async fn no_reply_goes_to_a_subject_of_the_brokers_own_kind() {
    let server = Server::start().await;
    let one_by_one = endpoint(&Gate::default()).max_concurrent_requests(1);
    let (client, _serving) = serve(&server, one_by_one).await;
    let mut replies = client.subscribe("*.inbox").await.unwrap();

    for inbox in ["$TEST.inbox", "plain.inbox"] {
        client.publish_with_reply(SUBJECT, inbox, "{}".into()).await.unwrap();
    }

    assert_eq!(replies.next().await.unwrap().subject.as_str(), "plain.inbox");
}
