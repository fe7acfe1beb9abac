//! Lines and `Content-Length`, from bytes to bytes.

use std::io::Cursor;

use futures::{StreamExt, stream};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rpc_stream::{Connection, Framing};
use serde_json::{Value, json};
use tokio_util::io::StreamReader;

use crate::stage::Stage;

const LIMIT: usize = 80;
const PING: &str = r#"{"id":1,"method":"ping"}"#;
const PONG: &str = r#"{"jsonrpc":"2.0","id":1,"result":"PONG"}"#;

/// Serves `input` in reads of `step` bytes, and gives all the output.
fn serve(framing: Framing, input: &[u8], step: usize) -> String {
    let responder = Stage::new().builder().max_request_size(LIMIT).build().unwrap();
    let reads = stream::iter(input.chunks(step)).map(|it| Ok::<_, std::io::Error>(Cursor::new(it)));
    let mut output = Vec::new();
    let serving =
        Connection::new(responder).serve_io(StreamReader::new(reads), &mut output, framing);
    tokio::runtime::Builder::new_current_thread().build().unwrap().block_on(serving).unwrap();
    String::from_utf8(output).unwrap()
}

/// The replies to `input`, which must be the same when it arrives a byte at a time.
fn replies(framing: Framing, input: &str) -> Vec<Value> {
    let output = serve(framing, input.as_bytes(), usize::MAX);
    assert_eq!(output, serve(framing, input.as_bytes(), 1));
    let bodies: Vec<_> = match framing {
        Framing::Lines => output.lines().collect(),
        _ => bodies(&output),
    };
    bodies.into_iter().map(|body| serde_json::from_str(body).unwrap()).collect()
}

fn bodies(mut frames: &str) -> Vec<&str> {
    let mut bodies = Vec::new();
    while !frames.is_empty() {
        let (header, rest) = frames.split_once("\r\n\r\n").unwrap();
        let length = header.strip_prefix("Content-Length: ").unwrap().parse().unwrap();
        bodies.push(&rest[..length]);
        frames = &rest[length..];
    }
    bodies
}

/// The code of each reply, with 0 for a result.
fn codes(framing: Framing, input: &str) -> Vec<i64> {
    let code = |reply: Value| reply["error"]["code"].as_i64().unwrap_or(0);
    replies(framing, input).into_iter().map(code).collect()
}

fn frame(body: &str) -> String {
    format!("Content-Length: {}\r\n\r\n{body}", body.len())
}

#[test]
fn blank_lines_are_skipped_and_crlf_and_an_unterminated_line_are_read() {
    let input = format!("\u{feff}{PING}\r\n\n \t\r\n{PING}\n{PING}");
    assert_eq!(serve(Framing::Lines, input.as_bytes(), 1), format!("{PONG}\n").repeat(3));
}

#[test]
fn a_bad_message_gets_its_error_and_the_connection_lives() {
    let messages = ["{oops", "[]", "HELLO there", PING];
    assert_eq!(codes(Framing::Lines, &messages.join("\n")), [-32700, -32600, -32700, 0]);
    let frames = frame("") + &messages.map(frame).concat();
    assert_eq!(codes(Framing::ContentLength, &frames), [-32700, -32700, -32600, -32700, 0]);
}

#[test]
fn a_message_past_the_limit_is_refused_once_and_passed_over() {
    for (length, code) in [(LIMIT, 0), (LIMIT + 1, -32002), (LIMIT + 2, -32002), (9000, -32002)] {
        let message = format!("{PING:length$}");
        for ending in ["\n", "\r\n"] {
            assert_eq!(codes(Framing::Lines, &format!("{message}{ending}{PING}")), [code, 0]);
        }
        assert_eq!(codes(Framing::Lines, &message), [code]);
        assert_eq!(codes(Framing::ContentLength, &(frame(&message) + &frame(PING))), [code, 0]);
    }
}

#[test]
fn a_frame_past_the_limit_is_refused_on_its_header_alone() {
    let header = format!("Content-Length: {}\r\n\r\n", u64::MAX);
    assert_eq!(codes(Framing::ContentLength, &(header + &frame(PING))), [-32002]);
}

#[test]
fn a_reply_is_one_line_even_if_its_result_is_not() {
    let request = json!({"id": 1, "method": "raw", "params": ["[\r\n\"a\\nb\"\n]"]}).to_string();
    assert!(!serve(Framing::Lines, request.as_bytes(), 1).contains('\r'));
    assert_eq!(replies(Framing::Lines, &request)[0]["result"], json!(["a\nb"]));
}

#[test]
fn headers_are_read_in_any_case_spacing_and_order() {
    for header in [
        "Content-Length: 24\r\n\r\n",
        "content-length:24\n\n",
        "\r\n\r\nCONTENT-LENGTH \t:  024 \r\n\r\n",
        "\u{feff}Content-Length: 24\r\nContent-Length: 24\r\n\r\n",
        "Content-Type: x; charset=utf8\r\ncontent-length:  24\r\n\r\n",
        "Content-Length: 24\r\nContent-Type: application/vscode-jsonrpc; charset=utf8\r\n\r\n",
    ] {
        let input = format!("{header}{PING}\n").repeat(2);
        assert_eq!(serve(Framing::ContentLength, input.as_bytes(), 1), frame(PONG).repeat(2));
    }
}

#[test]
fn the_length_counts_bytes() {
    let request = frame(r#"{"id":1,"method":"echo","params":["é🦀"]}"#);
    assert_eq!(replies(Framing::ContentLength, &request)[0]["result"], "é🦀");
}

#[test]
fn a_broken_header_is_named_and_closes_the_connection() {
    for (header, cause) in [
        ("Content-Type: x\r\n\r\n", "no Content-Length"),
        ("Content-Length: many\r\n\r\n", "not a number"),
        ("Content-Length: -1\r\n\r\n", "not a number"),
        ("Content-Length: 99999999999999999999\r\n\r\n", "not a number"),
        ("Content-Length: 1\r\nContent-Length: 2\r\n\r\n", "two values"),
        ("Content-Length 24\r\n\r\n", "expected a frame's header"),
        (&format!("{PING}\n"), "expected a frame's header"),
        (&"X: y\r\n".repeat(2000), "exceeds 8192 bytes"),
        (&"x".repeat(9000), "exceeds 8192 bytes"),
    ] {
        let input = [&frame(PING), header, &frame(PING)].concat();
        let [answered, refused] = &replies(Framing::ContentLength, &input)[..] else {
            panic!("not two replies to {header:.40}");
        };
        assert_eq!(answered["result"], "PONG");
        assert!(refused["error"]["message"].as_str().unwrap().contains(cause), "{refused}");
    }
}

#[test]
fn a_frame_that_is_cut_short_is_reported() {
    let whole = frame(PING);
    for end in 1..whole.len() {
        assert_eq!(codes(Framing::ContentLength, &whole[..end]), [-32700]);
    }
}

#[test]
fn an_http_request_closes_the_connection_and_its_body_does_not_run() {
    for target in ["/", "/a:b", "http://localhost/", &format!("/{}", "a".repeat(9000))] {
        let request = format!("POST {target} HTTP/1.1\r\nHost: x\r\n{}\n", frame(PING));
        for framing in [Framing::Lines, Framing::ContentLength] {
            assert_eq!(codes(framing, &request), [-32700]);
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(10), ..Default::default() })]

    #[test]
    fn the_output_does_not_depend_on_how_the_input_is_split(
        pieces in prop::collection::vec(
            prop::sample::select(vec![
                PING, PING, "\n", "\r\n", "\r\n\r\n", " ", "[", "GET /", "Content-Length: 24",
                "Content-Length: 24\r\n\r\n", "Content-Length: 90\r\n\r\n",
            ]),
            0..30,
        ),
        step in 1..40_usize,
    ) {
        let input = pieces.concat().into_bytes();
        for framing in [Framing::Lines, Framing::ContentLength] {
            prop_assert_eq!(serve(framing, &input, step), serve(framing, &input, usize::MAX));
        }
    }
}
