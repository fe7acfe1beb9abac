//! How a WebSocket ends, and what it counts against until then.

use std::sync::atomic::Ordering::SeqCst;
use std::time::Duration;

use serde_json::json;
use tokio::time::timeout;
use tokio_tungstenite::tungstenite::Message;

use crate::client::Client;
use crate::server::{HOSTS, Host, Server, Stage, soon};

const NEVER: Duration = Duration::from_secs(3600);

#[tokio::test]
async fn a_disconnect_frees_calls_and_subscriptions_but_not_notifications() {
    for says_goodbye in [true, false] {
        let stage = Stage::new();
        let server = Server::start(Host::Alone, stage.endpoint()).await;
        let mut client = Client::connect(&server).await;
        client.call("count.subscribe", json!([0])).await;
        client.send(json!({"id": 1, "method": "wait"})).await;
        client.send(json!({"method": "wait"})).await;
        stage.holds(3).await;
        if says_goodbye {
            client.send_frame(Message::Close(None)).await;
            assert!(client.frame().await.is_close(), "the closing handshake does not wait");
        }
        drop(client);
        stage.holds(1).await;
        stage.gate.add_permits(2);
        stage.holds(0).await;
        assert_eq!(stage.finished.load(SeqCst), 1);
    }
}

#[tokio::test]
async fn a_websocket_keeps_its_place_under_the_cap_until_its_notifications_end() {
    let stage = Stage::new();
    let server = Server::start(Host::Alone, stage.endpoint().max_connections(1)).await;
    let mut first = Client::connect(&server).await;
    first.send(json!({"method": "wait"})).await;
    stage.holds(1).await;
    drop(first);
    let mut second = Box::pin(Client::connect(&server));
    assert!(timeout(Duration::from_millis(100), &mut second).await.is_err());
    stage.gate.add_permits(1);
    assert_eq!(second.await.call("ping", json!([])).await["result"], "PONG");
}

#[tokio::test]
async fn in_an_axum_app_a_websocket_past_the_cap_is_refused() {
    let server = Server::start(Host::Axum, Stage::new().endpoint().max_connections(1)).await;
    let first = Client::connect(&server).await;
    assert_eq!(Client::offer(&server, &[]).await.unwrap_err(), 503);
    drop(first);
    soon(async { while Client::offer(&server, &[]).await.is_err() {} }).await;
}

#[tokio::test]
async fn shutdown_does_not_wait_for_an_idle_subscriber() {
    for host in HOSTS {
        let server = Server::start(host, Stage::new().endpoint().shutdown_timeout(NEVER)).await;
        let mut client = Client::connect(&server).await;
        client.call("count.subscribe", json!([0])).await;
        soon(server.stop()).await.unwrap();
        assert_eq!(client.close_code().await, 1001);
    }
}

#[tokio::test]
async fn shutdown_answers_the_calls_under_way() {
    for host in HOSTS {
        let stage = Stage::new();
        let server = Server::start(host, stage.endpoint().shutdown_timeout(NEVER)).await;
        let mut client = Client::connect(&server).await;
        client.call("count.subscribe", json!([0])).await;
        client.send(json!({"id": 1, "method": "wait"})).await;
        stage.holds(2).await;
        let stopped = server.stop();
        stage.holds(1).await;
        assert!(!stopped.is_finished());
        stage.gate.add_permits(1);
        assert_eq!(client.next().await["result"], 1);
        assert_eq!(client.close_code().await, 1001);
        soon(stopped).await.unwrap();
    }
}

#[tokio::test]
async fn shutdown_keeps_its_deadline_with_a_stuck_call() {
    for host in HOSTS {
        let stage = Stage::new();
        let endpoint = stage.endpoint().shutdown_timeout(Duration::from_millis(50));
        let server = Server::start(host, endpoint).await;
        let mut client = Client::connect(&server).await;
        client.send(json!({"id": 1, "method": "wait"})).await;
        stage.holds(1).await;
        soon(server.stop()).await.unwrap();
        stage.holds(0).await;
    }
}
