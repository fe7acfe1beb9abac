//! Which silent clients are closed. They talk through a pipe in memory, so the clock can be paused.

use std::time::Duration;

use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper_util::rt::TokioIo;
use rpc_http::{ConnectionLimits, Endpoint};
use serde_json::json;
use tokio::io::{AsyncReadExt, AsyncWriteExt, DuplexStream};
use tokio::time::{Instant, advance, sleep};
use tokio_tungstenite::client_async;
use tower_service::Service;

use crate::client::Client;
use crate::server::{Stage, soon};

pub(crate) const INTERVAL: Duration = Duration::from_secs(2);
const PIPE_SIZE: usize = 1024;
/// The header of a text frame of 100 bytes with a zero mask, and the first of them.
const HALF_A_FRAME: &[u8] = &[0x81, 0x80 | 100, 0, 0, 0, 0, b' '];

pub(crate) async fn connect(endpoint: Endpoint) -> Client<DuplexStream> {
    let (near, far) = tokio::io::duplex(PIPE_SIZE);
    let app: axum::Router = endpoint.idle_timeout(INTERVAL).into_router();
    let service = service_fn(move |request| app.clone().call(request));
    tokio::spawn(
        http1::Builder::new().serve_connection(TokioIo::new(far), service).with_upgrades(),
    );
    let (socket, reply) = client_async("ws://localhost/api", near).await.unwrap();
    Client { socket, headers: reply.headers().clone() }
}

/// Fails if the connection closes first.
async fn answer_pings(client: &mut Client<DuplexStream>, count: usize) {
    for _ in 0..count {
        let frame = client.frame().await;
        assert!(frame.is_ping(), "{frame:?}");
    }
}

#[tokio::test(start_paused = true)]
async fn a_client_that_is_silent_or_stalls_in_mid_frame_is_closed_after_two_intervals() {
    for last_words in [&[], HALF_A_FRAME] {
        let stage = Stage::new();
        let endpoint = stage.endpoint().max_connections(1);
        let mut client = connect(endpoint.clone()).await;
        client.call("count.subscribe", json!([0])).await;
        let (pipe, began, mut rest) = (client.socket.get_mut(), Instant::now(), Vec::new());
        pipe.write_all(last_words).await.unwrap();
        soon(pipe.read_to_end(&mut rest)).await.unwrap();
        assert_eq!(began.elapsed().as_secs(), 2 * INTERVAL.as_secs());
        assert_eq!(rest[..3], [0x89, 0, 0x88], "a ping, and then a closing frame");
        assert_eq!(rest[4..6], 1008_u16.to_be_bytes());
        stage.holds(0).await;
        assert_eq!(connect(endpoint).await.call("ping", json!([])).await["result"], "PONG");
    }
}

#[tokio::test(start_paused = true)]
async fn a_quiet_client_that_answers_pings_stays() {
    answer_pings(&mut connect(Stage::new().endpoint()).await, 10).await;
}

#[tokio::test(start_paused = true)]
async fn time_with_a_full_queue_is_not_counted() {
    let stage = Stage::new();
    let limits = ConnectionLimits::new().max_concurrent_calls(1).max_queued_calls(0);
    let mut client = connect(stage.endpoint().connection_limits(limits)).await;
    client.send(json!({"method": "wait"})).await;
    client.send(json!({"method": "wait"})).await;
    sleep(INTERVAL * 10).await;
    stage.gate.add_permits(2);
    sleep(INTERVAL * 3 / 2).await;
    answer_pings(&mut client, 3).await;
}

#[tokio::test(start_paused = true)]
async fn time_in_which_the_server_does_not_run_is_not_counted() {
    let mut client = connect(Stage::new().endpoint()).await;
    sleep(INTERVAL * 3 / 2).await;
    advance(INTERVAL * 10).await;
    sleep(INTERVAL / 2).await;
    answer_pings(&mut client, 3).await;
}

#[tokio::test(start_paused = true)]
async fn a_client_whose_ping_is_behind_a_long_reply_stays_while_it_reads() {
    let stage = Stage::new();
    let mut client = connect(stage.endpoint()).await;
    client.call("count.subscribe", json!([0])).await;
    client.send(json!({"id": 1, "method": "echo", "params": ["x".repeat(100 * PIPE_SIZE)]})).await;
    for _ in 0..20 {
        sleep(INTERVAL / 2).await;
        soon(client.socket.get_mut().read_exact(&mut [0; PIPE_SIZE])).await.unwrap();
    }
    stage.holds(1).await;
    // Now that it has stopped reading, it is given up.
    stage.holds(0).await;
}
