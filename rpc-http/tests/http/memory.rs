//! One budget for an endpoint, and clients that do not read.

use std::io::{BufRead, Read};
use std::net::SocketAddr;
use std::thread::sleep;

use rpc_core::{Context, async_trait};
use rpc_http::{Answer, Bytes, Endpoint, Protocol};

use crate::bodies::gzip;
use crate::client::{Client, PING, ask, post};
use crate::connections::{BRIEF, CALL, start};
use crate::server::{endpoint, endpoint_of, eventually, gated, serve, serve_both};

pub(crate) const MIB: usize = 1024 * 1024;
/// More than the system's buffers take.
pub(crate) const LARGE: usize = 6 * MIB;

/// Its budget is one largest message: room for a large reply and little else.
pub(crate) fn tight() -> Endpoint {
    let builder = gated().0.max_request_size(MIB).max_response_size(LARGE + MIB / 4);
    endpoint_of(builder).max_buffered_bytes(0)
}

pub(crate) fn fill(len: usize) -> String {
    format!(r#"{{"id":1,"method":"fill","params":[{len}]}}"#)
}

pub(crate) fn has_room(address: SocketAddr) -> bool {
    post(address, &[], fill(MIB / 2)).verdict() == (200, 0)
}

fn padded(message: &str, len: usize) -> String {
    message.to_owned() + &" ".repeat(len - message.len())
}

fn stall(address: SocketAddr) -> Client {
    let mut client = start(address, &fill(LARGE));
    client.0.fill_buf().unwrap();
    client
}

#[test]
fn past_the_budget_a_large_request_is_503_and_a_small_one_is_answered() {
    let large = padded(PING, MIB / 2);
    let head = "POST /api HTTP/1.1\r\nHost: x\r\nTransfer-Encoding: chunked\r\n\r\n";
    let chunked = format!("{head}{:x}\r\n{large}\r\n0\r\n\r\n", large.len());
    for address in serve_both(tight()) {
        let stalled = stall(address);
        for reply in [
            post(address, &[], &large),
            post(address, &["Content-Encoding: gzip"], gzip(&large)),
            Client::connect(address).write(&chunked).reply(),
        ] {
            assert_eq!(reply.verdict(), (503, -32002));
            assert!(reply.body.contains("max_buffered_bytes"), "{reply:?}");
        }
        assert_eq!(post(address, &[], PING).verdict(), (200, 0));
        drop(stalled);
        eventually(|| post(address, &[], &large).status == 200);
    }
}

#[test]
fn a_result_without_room_is_not_503_and_says_that_its_call_has_run() {
    struct Long;

    #[async_trait]
    impl Protocol for Long {
        async fn answer(&self, _: Bytes, _: Context) -> Answer {
            Answer::new("x".repeat(MIB))
        }
    }

    for (has_statuses, status) in [(false, 200), (true, 500)] {
        let address = serve(tight().error_statuses(has_statuses).protocol("/long", Long));
        let mut stalled = stall(address);
        for (path, status) in [("/api", status), ("/long", 500)] {
            let reply = ask(address, &format!("POST {path}"), &[], fill(MIB));
            assert_eq!(reply.verdict(), (status, -32002));
            assert_eq!(reply.json()["error"]["data"]["executed"], true);
        }
        assert!(stalled.reply().body.len() > LARGE);
        eventually(|| has_room(address));
    }
}

#[test]
fn an_inflated_body_counts_for_as_long_as_its_call_runs() {
    let (builder, gate) = gated();
    let builder = builder.max_request_size(MIB).max_response_size(MIB);
    let address = serve(endpoint_of(builder).max_buffered_bytes(2 * MIB));
    let (gzipped, body) = (["Content-Encoding: gzip"], gzip(&padded(CALL, MIB)));
    let mut running = [(); 2].map(|()| Client::connect(address));
    for client in &mut running {
        client.send("POST /api", &gzipped, &body);
        gate.expect("started");
    }
    assert_eq!(post(address, &gzipped, &body).verdict(), (503, -32002));
    gate.open();
    assert_eq!(running.map(|mut client| client.reply().verdict()), [(200, 0); 2]);
    assert_eq!(post(address, &gzipped, &body).verdict(), (200, 0));
}

#[test]
fn a_client_that_reads_nothing_is_closed() {
    let address = serve(tight().idle_timeout(BRIEF));
    let mut stalled = stall(address);
    assert!(!has_room(address));
    eventually(|| has_room(address));
    assert!(stalled.until_closed() < LARGE);
}

#[test]
fn a_client_that_reads_slowly_gets_its_reply() {
    let mut slow = stall(serve(endpoint().idle_timeout(BRIEF)));
    let mut piece = vec![0; 64 * 1024];
    for index in 0..LARGE / piece.len() {
        slow.0.read_exact(&mut piece).unwrap();
        if index < 30 {
            sleep(BRIEF / 4);
        }
    }
}
