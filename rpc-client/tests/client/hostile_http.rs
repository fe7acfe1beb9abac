//! HTTP servers that answer wrongly, endlessly or never.

use std::future::pending;
use std::net::SocketAddr;

use rpc_client::ErrorKind::{NotSent, OutcomeUnknown, Server};
use rpc_client::{Client, Error};
use serde_json::{Value, json};
use tokio::io::{AsyncReadExt, AsyncWriteExt};

use crate::rig::{MOMENT, fails, listener, url};
use crate::service::echo;

#[derive(Clone, Copy)]
enum Then {
    Close,
    Wait,
    Repeat(&'static str),
}

/// A server that writes `start` to the first request.
async fn writing(start: impl Into<Vec<u8>>, then: Then) -> SocketAddr {
    let ((listener, address), start) = (listener().await, start.into());
    tokio::spawn(async move {
        let (mut stream, _) = listener.accept().await?;
        _ = stream.read(&mut [0; 4096]).await?;
        stream.write_all(&start).await?;
        while let Then::Repeat(more) = then {
            stream.write_all(more.repeat(1000).as_bytes()).await?;
        }
        if let Then::Close = then {
            stream.shutdown().await?;
        }
        pending::<std::io::Result<()>>().await
    });
    address
}

fn response(status: u16, body: impl ToString) -> String {
    let body = body.to_string();
    format!("HTTP/1.1 {status} X\r\ncontent-length: {}\r\n\r\n{body}", body.len())
}

async fn client(start: impl Into<Vec<u8>>, then: Then) -> Client {
    let address = writing(start, then).await;
    Client::builder().max_response_size(100_000).connect(url("http", address)).await.unwrap()
}

async fn answered(status: u16, body: impl ToString) -> Result<Value, Error> {
    client(response(status, body), Then::Wait).await.call(echo(0)).await
}

async fn batch_answered(body: Value) -> Result<[Result<Value, Error>; 3], Error> {
    client(response(200, body), Then::Wait).await.batch([0; 3].map(echo)).await
}

fn result(id: u64) -> Value {
    json!({"jsonrpc": "2.0", "id": id, "result": id})
}

fn error(id: Value) -> Value {
    json!({"jsonrpc": "2.0", "id": id, "error": {"code": -32000, "message": "Busy"}})
}

#[tokio::test]
async fn a_proxys_page_is_named_and_not_quoted() {
    let page = "<html>Bearer s3cret</html>";
    let error =
        fails(answered(502, page).await, OutcomeUnknown, "502 Bad Gateway, and the reply is HTML");
    assert_eq!(error.http_status(), Some(502));
    assert!(!format!("{error:?}").contains("s3cret"));
    fails(answered(200, page).await, OutcomeUnknown, "HTML");
    fails(answered(302, "").await, OutcomeUnknown, "redirects are not followed");
    let notified = client(response(503, page), Then::Wait).await.notify(echo(0)).await;
    fails(notified, OutcomeUnknown, "HTTP 503");
}

#[tokio::test]
async fn an_error_reaches_the_caller_under_any_status_and_without_an_id() {
    for (status, id) in [(200, json!(null)), (500, json!(1)), (429, json!(null))] {
        let error = fails(answered(status, error(id)).await, Server, "Busy");
        assert_eq!((error.code(), error.http_status()), (Some(-32000), Some(status)));
    }
    fails(batch_answered(error(json!(null))).await, Server, "Busy");
}

#[tokio::test]
async fn harmless_deviations_are_understood() {
    let replies =
        [r#"{"id":1,"result":7,"error":null}"#, "\u{feff} {\"id\":\"1\",\"result\":7,\"x\":0}"];
    for reply in replies {
        assert_eq!(answered(200, reply).await.unwrap(), 7);
    }
}

#[tokio::test]
async fn a_malformed_reply_says_what_is_wrong_with_it() {
    let deep = format!(r#"{{"id":1,"error":{{"code":1,"data":{}"#, "[".repeat(50_000));
    for (reply, flaw) in [
        ("", "is empty"),
        ("OK", "is not JSON-RPC"),
        (r#"{"id":1,"result":[1,"#, "cut off after 20 bytes"),
        (r#"{"id":1}"#, "no `result` and no `error`"),
        (r#"{"id":1,"error":"no"}"#, "no JSON-RPC error object"),
        (r#"{"id":2,"result":0}"#, "no answer with the call's id"),
        (r#"{"id":1,"result":0,"result":1}"#, "duplicate field"),
        (&deep, "cut off"),
    ] {
        fails(answered(200, reply).await, OutcomeUnknown, flaw);
    }
}

#[tokio::test]
async fn a_batch_is_matched_by_id_and_a_flaw_fails_only_its_call() {
    let shuffled = batch_answered(json!([result(3), result(9), 5, result(1), result(2)])).await;
    assert_eq!(shuffled.unwrap().map(Result::unwrap), [1, 2, 3]);
    let flawed = batch_answered(json!([result(2), result(3), result(2)])).await;
    let [missing, repeated, sound] = flawed.unwrap();
    fails(missing, OutcomeUnknown, "no answer with the call's id, 1");
    fails(repeated, OutcomeUnknown, "repeats the call's id, 2");
    assert_eq!(sound.unwrap(), 3);
    let anonymous = batch_answered(json!([result(1), error(json!(null)), result(3)])).await;
    fails(anonymous.unwrap()[1].clone(), Server, "Busy");
}

#[tokio::test]
async fn a_response_that_is_cut_off_may_have_run() {
    let whole = response(200, result(1));
    for length in 0..whole.len() {
        fails(client(&whole[..length], Then::Close).await.call(echo(0)).await, OutcomeUnknown, "");
    }
}

#[tokio::test]
async fn an_endless_response_is_given_up() {
    const LIMIT: &str = "exceeds the limit of 100000 bytes";
    for (start, then, flaw) in [
        ("content-length: 99999999999\r\n\r\n", Then::Wait, LIMIT),
        ("transfer-encoding: chunked\r\n\r\n", Then::Repeat("4\r\n    \r\n"), LIMIT),
        ("\r\n", Then::Repeat("    "), LIMIT),
        ("x: ", Then::Repeat("xxxx"), "too large"),
    ] {
        let client = client(format!("HTTP/1.1 200 OK\r\n{start}"), then).await;
        fails(client.call(echo(0)).await, OutcomeUnknown, flaw);
    }
}

#[tokio::test]
async fn silence_ends_at_the_time_limit() {
    for start in ["", "HTTP/1.1 200 OK\r\ncontent-length: 9\r\n\r\n{"] {
        let client = client(start, Then::Wait).await.with_timeout(MOMENT);
        assert!(client.call(echo(0)).await.unwrap_err().is_timeout());
    }
    for scheme in ["ws", "wss"] {
        let silent = url(scheme, writing("", Then::Wait).await);
        let connecting = Client::builder().connect_timeout(MOMENT).connect(silent);
        fails(connecting.await, NotSent, "connecting timed out");
    }
}

#[tokio::test]
async fn a_false_websocket_handshake_is_refused() {
    let unproven = "HTTP/1.1 101 X\r\nconnection: upgrade\r\nupgrade: websocket\r\n\r\n";
    for (start, flaw) in [(&*response(200, "<html>"), "HTTP 200"), (unproven, "Accept")] {
        fails(Client::connect(url("ws", writing(start, Then::Wait).await)).await, NotSent, flaw);
    }
}
