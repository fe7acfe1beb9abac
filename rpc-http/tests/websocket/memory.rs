//! Long frames, the budget, and clients that do not read.

use std::time::Duration;

use rpc_http::Endpoint;
use serde_json::json;
use tokio::io::AsyncWriteExt;
use tokio::time::{Instant, sleep, timeout};
use tokio_tungstenite::tungstenite::Message;
use tokio_tungstenite::tungstenite::protocol::frame::coding::Data;

use crate::client::Client;
use crate::frames::fragment;
use crate::liveness::{INTERVAL, connect};
use crate::server::{Stage, soon};

const KIB: usize = 1024;

fn tight(stage: &std::sync::Arc<Stage>) -> Endpoint {
    let builder = stage.builder().max_request_size(256 * KIB).max_response_size(256 * KIB);
    Endpoint::new(builder.build().unwrap()).max_buffered_bytes(0)
}

#[tokio::test]
async fn a_message_arrives_whole_wherever_its_frames_are_cut() {
    let mut client = connect(Stage::new().endpoint()).await;
    let around = |len: usize| [len - 1, len, len + 1, len + 125, len + 126];
    for len in [around(32 * KIB), around(64 * KIB), around(96 * KIB)].concat() {
        let (start, end) = (r#"{"id":1,"method":"echo","params":[""#, r#""]}"#);
        let room = len - start.len() - end.len();
        let text = "€".repeat(room / 3) + &"x".repeat(room % 3);
        let message = format!("{start}{text}{end}").into_bytes();
        client.send_frame(fragment(message.clone(), Data::Text, true)).await;
        assert!(client.next().await["result"] == text, "{len}");

        let (first, second) = message.split_at(len * 2 / 3);
        client.send_frame(fragment(first.to_vec(), Data::Text, false)).await;
        client.send_frame(Message::Pong("between".into())).await;
        client.send_frame(fragment(second.to_vec(), Data::Continue, true)).await;
        assert!(client.next().await["result"] == text, "{len} in two");
    }
}

#[tokio::test(start_paused = true)]
async fn a_large_message_waits_for_room_and_that_is_not_taken_for_silence() {
    let stage = Stage::new();
    let endpoint = tight(&stage);
    let (mut first, mut second) =
        (connect(endpoint.clone()).await, connect(endpoint.clone()).await);
    // The params are a long way round to none.
    let wait = format!(r#"{{"method":"wait","params":[{}]}}"#, " ".repeat(200 * KIB));
    first.send_frame(Message::text(wait)).await;
    stage.holds(1).await;

    let text = "x".repeat(200 * KIB);
    let mut reply = Box::pin(second.call("echo", json!([text])));
    assert!(timeout(INTERVAL * 10, &mut reply).await.is_err());
    assert_eq!(connect(endpoint).await.call("ping", json!([])).await["result"], "PONG");
    stage.gate.add_permits(1);
    assert!(reply.await["result"] == text);
}

#[tokio::test(start_paused = true)]
async fn a_client_that_reads_nothing_is_closed_after_four_intervals() {
    let stage = Stage::new();
    let mut client = connect(tight(&stage)).await;
    client.call("count.subscribe", json!([0])).await;
    // With this much unsent the server reads no more, so no ping is ever missed.
    client.send(json!({"id": 1, "method": "echo", "params": ["x".repeat(200 * KIB)]})).await;
    let began = Instant::now();
    stage.holds(0).await;
    assert_eq!(began.elapsed().as_secs(), 4 * INTERVAL.as_secs());
}

#[tokio::test(start_paused = true)]
async fn notifications_run_though_a_reply_or_a_pong_cannot_be_written() {
    let frame = |first: u8, text: &str| {
        [&[first, 0x80 | text.len() as u8, 0, 0, 0, 0], text.as_bytes()].concat()
    };
    for opening in [frame(0x81, "{}"), frame(0x89, "")] {
        let stage = Stage::new();
        stage.gate.add_permits(100);
        let mut client: Client<_> = connect(stage.endpoint()).await;
        let pair = [opening, frame(0x81, r#"{"method":"wait"}"#)].concat();
        // They fit in the pipe, and the server does not run until the client has gone.
        client.socket.get_mut().write_all(&pair.repeat(30)).await.unwrap();
        drop(client);
        soon(sleep(Duration::from_secs(1))).await;
        assert_eq!(stage.gate.available_permits(), 70);
    }
}
