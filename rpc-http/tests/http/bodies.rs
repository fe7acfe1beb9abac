//! The ways in which a body arrives, and the limits on it.

use std::io::Write;
use std::time::Duration;

use flate2::Compression;
use flate2::write::GzEncoder;

use crate::client::{Client, PING, post};
use crate::server::{endpoint, endpoint_of, gated, serve, serve_both};

const HEAD: &str = "POST /api HTTP/1.1\r\nHost: localhost\r\n";

pub(crate) fn gzip(text: &str) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(text.as_bytes()).unwrap();
    encoder.finish().unwrap()
}

fn chunked(parts: &[&str]) -> String {
    let chunks: String =
        parts.iter().map(|part| format!("{:x}\r\n{part}\r\n", part.len())).collect();
    format!("{HEAD}Transfer-Encoding: chunked\r\n\r\n{chunks}0\r\n\r\n")
}

#[test]
fn a_body_may_be_chunked_compressed_or_announced_on_one_connection() {
    for address in serve_both(endpoint()) {
        let mut client = Client::connect(address);
        assert_eq!(client.write(chunked(&[&PING[..9], &PING[9..]])).reply().verdict(), (200, 0));
        assert_eq!(
            client.send("POST /api", &["Content-Encoding: GZIP"], gzip(PING)).reply().verdict(),
            (200, 0)
        );
        client
            .write(format!("{HEAD}Expect: 100-continue\r\nContent-Length: {}\r\n\r\n", PING.len()));
        assert_eq!(client.reply().status, 100);
        assert_eq!(client.write(PING).reply().verdict(), (200, 0));
    }
}

#[test]
fn an_unreadable_encoding_is_named() {
    let address = serve(endpoint());
    let reply = post(address, &["Content-Encoding: br"], PING);
    assert!(reply.verdict() == (415, -32700) && reply.body.contains("br"));
    let reply = post(address, &["Content-Encoding: gzip"], &gzip(PING)[..20]);
    assert!(reply.verdict() == (400, -32700) && reply.body.contains("not gzip"));
}

#[test]
fn too_large_is_413_however_it_is_sent() {
    let (fits, over) = (format!("{PING:1000}"), format!("{PING:1001}"));
    for address in serve_both(endpoint_of(gated().0.max_request_size(1000))) {
        assert_eq!(post(address, &[], &fits).verdict(), (200, 0));
        for reply in [
            post(address, &["Content-Encoding: gzip"], gzip(&over)),
            Client::connect(address).write(chunked(&[&fits, " "])).reply(),
            Client::connect(address).write(format!("{HEAD}Content-Length: 1001\r\n\r\n")).reply(),
            Client::connect(address)
                .write(format!("{HEAD}Expect: 100-continue\r\nContent-Length: 1001\r\n\r\n"))
                .reply(),
            // More than the sockets' buffers hold, from a client that reads only after writing.
            post(address, &[], vec![b' '; 20 << 20]),
        ] {
            assert!(
                reply.verdict() == (413, -32002) && reply.body.contains("1000 bytes"),
                "{reply:?}"
            );
        }
    }
}

#[test]
fn a_refusal_reaches_a_client_that_expects_100_whether_or_not_it_waits() {
    let expect = "Expect: 100-continue";
    for address in serve_both(endpoint().tokens(rpc_http::Tokens::new(["secret"]))) {
        let head = format!("{HEAD}{expect}\r\nContent-Length: 9\r\n\r\n");
        let waiting = Client::connect(address).write(head).reply();
        assert_eq!((waiting.status, waiting.header("connection")), (401, Some("close")));

        let body = vec![b' '; 20 << 20];
        assert_eq!(post(address, &[expect], &body).status, 401);
        assert_eq!(post(address, &[expect, "Authorization: Bearer secret"], &body).status, 413);
    }
}

#[test]
fn a_trickled_body_times_out_although_it_never_pauses_for_long() {
    let mut client = Client::connect(serve(endpoint().idle_timeout(Duration::from_millis(500))));
    client.write(format!("{HEAD}Content-Length: 1000\r\n\r\n"));
    let mut writer = client.0.get_ref().try_clone().unwrap();
    std::thread::spawn(move || {
        while writer.write_all(b" ").is_ok() {
            std::thread::sleep(Duration::from_millis(50));
        }
    });
    assert_eq!(client.reply().verdict(), (408, -32001));
}
