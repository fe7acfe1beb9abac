//! HTTP/2, from a client that writes its own frames and answers none.

use std::io::{Read, Write};
use std::net::SocketAddr;
use std::thread::sleep;
use std::time::Duration;

use rpc_http::Tokens;
use serde_json::Value;

use crate::client::{Client, PING};
use crate::connections::{BRIEF, CALL, NOTIFICATION, join, stoppable};
use crate::memory::{LARGE, MIB, fill, has_room, tight};
use crate::server::{endpoint, endpoint_of, eventually, gated, serve, serve_both};

const DATA: u8 = 0;
const HEADERS: u8 = 1;
const RST_STREAM: u8 = 3;
const SETTINGS: u8 = 4;
const PING_FRAME: u8 = 6;
const GOAWAY: u8 = 7;
const WINDOW_UPDATE: u8 = 8;
const END_STREAM: u8 = 1;
const END_HEADERS: u8 = 4;

fn frame(kind: u8, flags: u8, stream: u32, payload: &[u8]) -> Vec<u8> {
    let len = (payload.len() as u32).to_be_bytes();
    [&len[1..], &[kind, flags], &stream.to_be_bytes(), payload].concat()
}

fn head(stream: u32) -> Vec<u8> {
    // POST and http from the static table, and then a literal path.
    frame(HEADERS, END_HEADERS, stream, b"\x83\x86\x04\x04/api")
}

fn post(stream: u32, body: &str) -> Vec<u8> {
    [head(stream), frame(DATA, END_STREAM, stream, body.as_bytes())].concat()
}

struct Http2(Client);

impl Http2 {
    fn connect(address: SocketAddr) -> Self {
        let mut client = Client::connect(address);
        client.write(
            [&b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n"[..], &frame(SETTINGS, 0, 0, &[])].concat(),
        );
        Self(client)
    }

    /// The next frame's kind and payload, or `None` once the server has closed.
    fn next(&mut self) -> Option<(u8, Vec<u8>)> {
        let mut head = [0; 9];
        self.0.0.read_exact(&mut head).ok()?;
        let mut payload = vec![0; u32::from_be_bytes([0, head[0], head[1], head[2]]) as usize];
        self.0.0.read_exact(&mut payload).ok()?;
        Some((head[3], payload))
    }

    fn all(&mut self, wanted: u8) -> impl Iterator<Item = Vec<u8>> {
        let frames = std::iter::from_fn(|| self.next());
        frames.filter(move |(kind, _)| *kind == wanted).map(|(_, payload)| payload)
    }

    fn reply(&mut self) -> Value {
        serde_json::from_slice(&self.all(DATA).next().unwrap()).unwrap()
    }
}

#[test]
fn a_client_that_sends_and_closes_has_all_its_notifications_run() {
    let (builder, gate) = gated();
    gate.open();
    let address = serve(endpoint_of(builder));
    for _ in 0..10 {
        let posts = (0..150).flat_map(|index| post(2 * index + 1, NOTIFICATION));
        Http2::connect(address).0.write(Vec::from_iter(posts));
        gate.expect_finished(150);
    }
}

#[test]
fn a_client_that_goes_in_the_middle_of_a_body_gives_up_its_place() {
    let address = serve(endpoint().max_connections(1));
    Http2::connect(address).0.write(head(1));
    assert_eq!(crate::client::post(address, &[], PING).status, 200);
}

#[test]
fn an_idle_client_gets_a_goaway_that_names_its_last_stream() {
    for is_shutdown in [true, false] {
        let idle_timeout = if is_shutdown { Duration::MAX } else { BRIEF };
        let endpoint = endpoint().idle_timeout(idle_timeout).shutdown_timeout(Duration::MAX);
        let (address, stop, server) = stoppable(endpoint);
        let mut client = Http2::connect(address);
        client.0.write(post(5, PING));
        assert_eq!(client.reply()["result"], "PONG");
        if is_shutdown {
            drop(stop);
            join(server);
        }
        assert_eq!(client.all(GOAWAY).last().unwrap(), [0, 0, 0, 5, 0, 0, 0, 0]);
    }
}

#[test]
fn shutdown_answers_the_call_of_a_client_that_ignores_its_goaway() {
    let (builder, gate) = gated();
    let (address, stop, server) = stoppable(endpoint_of(builder).shutdown_timeout(Duration::MAX));
    let mut client = Http2::connect(address);
    client.0.write(post(1, CALL));
    gate.expect("started");
    drop(stop);
    sleep(Duration::from_millis(1200));
    gate.open();
    assert_eq!(client.reply().get("result"), Some(&Value::Null));
    join(server);
}

#[test]
fn a_stream_past_the_limit_is_refused_as_one_that_has_not_run() {
    const REFUSED_STREAM: [u8; 4] = [0, 0, 0, 7];
    let (builder, _gate) = gated();
    let mut client = Http2::connect(serve(endpoint_of(builder).max_concurrent_streams(2)));
    let settings = client.all(SETTINGS).next().unwrap();
    assert!(settings.chunks(6).any(|setting| setting == [0, 3, 0, 0, 0, 2]), "{settings:?}");
    client.0.write([post(1, CALL), post(3, CALL), post(5, CALL)].concat());
    assert_eq!(client.all(RST_STREAM).next().unwrap(), REFUSED_STREAM);
}

#[test]
fn a_refusal_does_not_reset_a_stream_that_is_still_sending() {
    for address in serve_both(endpoint().tokens(Tokens::new(["secret"]))) {
        let mut client = Http2::connect(address);
        client.0.write([head(1), frame(DATA, 0, 1, b" ")].concat());
        sleep(BRIEF / 3);
        client.0.write(frame(DATA, END_STREAM, 1, PING.as_bytes()));
        assert_eq!(client.reply()["error"]["code"], -32401);
        client.0.write(frame(PING_FRAME, 0, 0, &[0; 8]));
        assert_eq!(client.next().unwrap().0, PING_FRAME);
    }
}

#[test]
fn a_client_that_opens_no_window_is_closed_although_it_pings() {
    let address = serve(tight().idle_timeout(BRIEF));
    let mut client = Http2::connect(address);
    client.0.write(post(1, &fill(LARGE)));
    client.all(DATA).next().unwrap();
    assert!(!has_room(address));
    eventually(|| client.0.0.get_mut().write_all(&frame(PING_FRAME, 0, 0, &[0; 8])).is_err());
    eventually(|| has_room(address));
}

#[test]
fn a_client_that_opens_its_window_slowly_gets_its_reply() {
    let mut client = Http2::connect(serve(endpoint().idle_timeout(BRIEF)));
    client.0.write(post(1, &fill(MIB / 2)));
    let mut received = 0;
    while received < MIB / 2 {
        let len = client.all(DATA).next().unwrap().len();
        sleep(BRIEF / 5 * len as u32 / (16 * 1024));
        let more = (len as u32).to_be_bytes();
        client
            .0
            .write([frame(WINDOW_UPDATE, 0, 0, &more), frame(WINDOW_UPDATE, 0, 1, &more)].concat());
        received += len;
    }
}
