//! What an open WebSocket carries.

use std::sync::atomic::Ordering::SeqCst;
use std::time::Duration;

use rpc_http::{ConnectionLimits, Endpoint};
use serde_json::json;
use tokio::io::AsyncWriteExt;
use tokio_tungstenite::tungstenite::Message;
use tokio_tungstenite::tungstenite::protocol::frame::Frame;
use tokio_tungstenite::tungstenite::protocol::frame::coding::{Data, OpCode};

use crate::client::Client;
use crate::server::{HOSTS, Host, Server, Stage, soon};

const PING: &str = r#"{"id":1,"method":"ping"}"#;

async fn connect(endpoint: Endpoint) -> (Server, Client) {
    let server = Server::start(Host::Alone, endpoint).await;
    let client = Client::connect(&server).await;
    (server, client)
}

fn limited_to(bytes: usize) -> Endpoint {
    Endpoint::new(Stage::new().builder().max_request_size(bytes).build().unwrap())
}

pub(crate) fn fragment(part: impl Into<bytes::Bytes>, kind: Data, is_last: bool) -> Message {
    Message::Frame(Frame::message(part, OpCode::Data(kind), is_last))
}

#[tokio::test]
async fn text_binary_and_fragmented_messages_are_answered_as_text() {
    let (_server, mut client) = connect(Stage::new().endpoint()).await;
    client.send_frame(Message::text(PING)).await;
    client.send_frame(Message::binary(PING)).await;
    client.send_frame(fragment(&PING[..9], Data::Text, false)).await;
    client.send_frame(fragment(&PING[9..], Data::Continue, true)).await;
    for _ in 0..3 {
        assert_eq!(client.next().await, json!({"jsonrpc": "2.0", "id": 1, "result": "PONG"}));
    }
}

#[tokio::test]
async fn a_frame_may_arrive_a_byte_at_a_time() {
    let (_server, mut client) = connect(Stage::new().endpoint()).await;
    let stream = client.socket.get_mut();
    stream.set_nodelay(true).unwrap();
    let header_with_a_zero_mask = [0x81, 0x80 | PING.len() as u8, 0, 0, 0, 0];
    for byte in header_with_a_zero_mask.into_iter().chain(PING.bytes()) {
        stream.write_u8(byte).await.unwrap();
        tokio::time::sleep(Duration::from_millis(1)).await;
    }
    assert_eq!(client.next().await["result"], "PONG");
}

#[tokio::test]
async fn a_large_message_goes_both_ways() {
    let (_server, mut client) = connect(Stage::new().endpoint()).await;
    let text = "é".repeat(3_000_000);
    assert!(client.call("echo", json!([text])).await["result"] == text);
}

#[tokio::test]
async fn a_bad_message_gets_its_error_and_the_connection_lives() {
    let (_server, mut client) = connect(limited_to(100)).await;
    for (frame, code) in [
        (Message::text("{oops"), -32700),
        (Message::text(""), -32700),
        (Message::binary(vec![0xff]), -32700),
        (Message::text("[]"), -32600),
        (Message::text(format!("{PING:101}")), -32002),
    ] {
        client.send_frame(frame).await;
        assert_eq!(client.next().await["error"]["code"], code);
    }
    client.send_frame(Message::text(format!("{PING:100}"))).await;
    assert_eq!(client.next().await["result"], "PONG");
}

#[tokio::test]
async fn a_message_far_past_the_limit_closes_with_1009() {
    let (server, mut client) = connect(limited_to(100)).await;
    // More than the sockets' buffers hold, so the server must read on for the client to finish.
    client.send_frame(Message::binary(vec![b' '; 8 << 20])).await;
    assert_eq!(client.close_code().await, 1009);

    let mut client = Client::connect(&server).await;
    client.send_frame(fragment(" ".repeat(150), Data::Text, false)).await;
    client.send_frame(fragment(" ".repeat(150), Data::Continue, false)).await;
    assert_eq!(client.close_code().await, 1009);
}

#[tokio::test]
async fn text_that_is_not_utf8_closes_with_1007() {
    let (_server, mut client) = connect(Stage::new().endpoint()).await;
    client.send_frame(fragment(vec![0xff], Data::Text, true)).await;
    assert_eq!(client.close_code().await, 1007);
}

#[tokio::test]
async fn events_follow_the_reply_that_names_their_subscription() {
    for host in HOSTS {
        let server = Server::start(host, Stage::new().endpoint()).await;
        let mut client = Client::connect(&server).await;
        client.send(json!({"id": 1, "method": "count.subscribe", "params": [3]})).await;
        let id = client.next().await["result"].take();
        assert!(id.is_string());
        for n in 0..3 {
            assert_eq!(client.next().await["params"], json!({"subscription": id, "result": n}));
        }
    }
}

#[tokio::test]
async fn an_endless_stream_starves_neither_pongs_nor_calls_nor_its_unsubscribe() {
    let stage = Stage::new();
    let (_server, mut client) = connect(stage.endpoint()).await;
    let id = client.call("count.subscribe", json!([u64::MAX])).await["result"].take();
    client.send_frame(Message::Ping("there?".into())).await;
    soon(async { while client.frame().await != Message::Pong("there?".into()) {} }).await;
    assert_eq!(client.call("ping", json!([])).await["result"], "PONG");
    assert_eq!(client.call("count.unsubscribe", json!([id])).await["result"], true);
    stage.holds(0).await;
    client.send_frame(Message::text(PING)).await;
    assert_eq!(client.next().await["result"], "PONG", "no event follows the unsubscribe");
}

#[tokio::test]
async fn a_reader_that_stops_holds_back_its_own_stream_and_no_other_connection() {
    let stage = Stage::new();
    let (server, mut stalled) = connect(stage.endpoint()).await;
    stalled.call("count.subscribe", json!([u64::MAX])).await;
    let mut other = Client::connect(&server).await;
    // On this one thread, a stream that could go on would do so during each call.
    let mut drawn = 0;
    while drawn != stage.drawn.load(SeqCst) {
        drawn = stage.drawn.load(SeqCst);
        assert!(drawn < 1_000_000, "more events than the sockets' buffers hold");
        assert_eq!(other.call("ping", json!([])).await["result"], "PONG");
    }
    assert_eq!(stalled.next().await["params"]["result"], 0);
    drop(stalled);
    stage.holds(0).await;
}

#[tokio::test]
async fn pings_and_cancels_are_read_when_the_queue_is_full() {
    let limits = ConnectionLimits::new().max_concurrent_calls(1).max_queued_calls(1);
    let (_server, mut client) = connect(Stage::new().endpoint().connection_limits(limits)).await;
    for id in 0..3 {
        client.send(json!({"id": id, "method": "wait"})).await;
    }
    let refused = client.next().await;
    assert_eq!([&refused["id"], &refused["error"]["code"]], [2, -32002]);
    client.send_frame(Message::Ping("there?".into())).await;
    assert_eq!(client.frame().await, Message::Pong("there?".into()));
    client.send(json!({"method": "$/cancelRequest", "params": {"id": 0}})).await;
    let cancelled = client.next().await;
    assert_eq!([&cancelled["id"], &cancelled["error"]["code"]], [0, -32800]);
}

#[tokio::test]
async fn every_ping_of_a_burst_gets_its_pong() {
    let (_server, mut client) = connect(Stage::new().endpoint()).await;
    for n in 0..200 {
        client.send_frame(Message::Ping(vec![n].into())).await;
    }
    for n in 0..200 {
        assert_eq!(client.frame().await, Message::Pong(vec![n].into()));
    }
}
