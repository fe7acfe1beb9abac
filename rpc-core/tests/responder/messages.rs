//! Envelopes, ids, and the typed requests and responses.

use std::sync::atomic::{AtomicUsize, Ordering};

use futures::executor::block_on;
use rpc_core::{Context, Error, Id, Request, Responder, Response, rpc_method};
use serde_json::json;

use crate::{group, outcome, outcomes, request, send, wire};

#[rpc_method("count", group = "messages")]
fn count(#[state] calls: &AtomicUsize) -> usize {
    calls.fetch_add(1, Ordering::SeqCst)
}

fn responder() -> Responder {
    group("messages").state(AtomicUsize::new(0)).build().unwrap()
}

fn message_for(message: impl AsRef<[u8]>) -> String {
    let Response::Single(response) = block_on(responder().respond(message)) else { panic!() };
    response.error().unwrap().to_string()
}

#[test]
fn an_id_comes_back_as_it_was_written() {
    for id in
        ["0", "-0", "1.50", "1E+2", "1e999", "18446744073709551617", r#""\u0061""#, r#""\ud800""#]
    {
        let reply = wire(&responder(), format!(r#"{{"method":"ping","id": {id} }}"#));
        assert_eq!(reply, format!(r#"{{"jsonrpc":"2.0","id":{id},"result":"PONG"}}"#));
    }
}

#[test]
fn ids_are_equal_by_their_text_and_type() {
    let id = |json| serde_json::from_str::<Id<'_>>(json).unwrap();
    assert_eq!(id(r#""\u0061""#), Id::from("a"));
    assert_ne!(id(r#""1""#), Id::from(1));
    assert_eq!((id("-7").as_i64(), id("null").is_null()), (Some(-7), true));
    assert!(serde_json::from_str::<Id<'_>>("true").is_err());
}

#[test]
fn members_may_have_escapes_in_their_names() {
    let message = r#"{"jsonrp\u0063":"2\u002e0","\u0069d":4,"m\u0065thod":"p\u0069ng"}"#;
    assert_eq!(send(&responder(), message), json!({"jsonrpc": "2.0", "id": 4, "result": "PONG"}));
}

#[test]
fn a_repeated_member_is_named_and_keeps_an_id_that_is_in_no_doubt() {
    for (members, id, named) in [
        (r#""id":1,"params":[],"params":[]"#, json!(1), "params"),
        (r#""m\u0065thod":"ping","id":1"#, json!(1), "thod"),
        (r#""id":1,"id":1"#, json!(1), "id"),
        (r#""id":1,"id":2"#, json!(null), "id"),
    ] {
        let reply = send(&responder(), format!(r#"{{"method":"ping",{members}}}"#));
        assert_eq!((outcome(&reply), &reply["id"]), (json!(-32600), &id), "{members}");
        assert!(reply["error"]["message"].as_str().unwrap().contains(named));
    }
}

#[test]
fn strict_mode_refuses_what_the_default_lets_pass() {
    let strict = Responder::empty().strict(true).build().unwrap();
    for (message, code) in [
        (r#"{"id":1,"method":"ping"}"#, -32600),
        (r#"{"jsonrpc":"2.0","id":1,"method":"ping","params":null}"#, -32600),
        (r#"{"jsonrpc":"2.0","id":1,"method":"ping","version":"1.1"}"#, -32600),
        ("\u{feff}{\"jsonrpc\":\"2.0\",\"id\":1,\"method\":\"ping\"}", -32700),
    ] {
        assert_eq!(outcome(&send(&responder(), message)), "PONG");
        assert_eq!(outcome(&send(&strict, message)), code, "{message}");
    }
    assert_eq!(outcome(&send(&strict, request(1, "ping", json!([])))), "PONG");
}

#[test]
fn nothing_of_a_broken_message_runs() {
    let (responder, count) = (responder(), r#"{"id":1,"method":"count"}"#);
    for broken in [&count[..count.len() - 1], &format!("{count}}}"), &format!("[{count},{{]"), ""] {
        assert_eq!(outcome(&send(&responder, broken)), -32700);
    }
    assert_eq!(outcome(&send(&responder, count)), 0);
}

#[test]
fn a_notification_runs_and_is_never_answered() {
    let responder = responder();
    assert_eq!(wire(&responder, r#"{"method":"count"}"#), "");
    assert_eq!(wire(&responder, r#"[{"method":"count"},{"method":"count","params":[1]}]"#), "");
    assert_eq!(outcome(&send(&responder, r#"{"id":null,"method":"count"}"#)), 2);
}

#[test]
fn a_parse_error_says_where_or_names_the_encoding() {
    assert!(message_for("{\n  \"é\": x}").contains("unexpected 'x' at line 2 column 8"));
    assert!(message_for(b"[\"caf\xe9\"]").contains("invalid UTF-8 at line 1 column 6"));
    let text = r#"{"id":1}"#;
    let little: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let big: Vec<u8> =
        format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect();
    let wide: Vec<u8> = text.chars().flat_map(|char| u32::from(char).to_le_bytes()).collect();
    for (bytes, encoding) in [(little, "UTF-16"), (big, "UTF-16"), (wide, "UTF-32")] {
        assert!(message_for(bytes).contains(encoding));
    }
}

#[test]
fn a_parsed_batch_can_be_inspected_and_then_run() {
    let responder = responder();
    let message =
        r#"[{"id":"a","method":"ping","params":[ ]},{"id":2},{"method":"count"}]"#.to_owned();
    let request = responder.parse(&message).unwrap().into_owned();
    drop(message);
    let Request::Batch(batch) = &request else { panic!() };
    let entries: Vec<_> = batch.requests().collect();
    let (first, invalid) = (entries[0].unwrap(), entries[1].unwrap_err());
    assert_eq!((first.method(), first.id()), ("ping", Some(&Id::from("a"))));
    assert_eq!((first.params().as_json(), first.params().is_empty()), (Some("[ ]"), true));
    assert_eq!((invalid.id(), invalid.error().code()), (&Id::from(2), Error::INVALID_REQUEST));

    let refused = request.refuse(Error::new(7, "Busy")).to_value().unwrap();
    assert_eq!(outcomes(&refused), json!([7, -32600]));

    let Response::Batch(batch) = block_on(responder.execute(request, &Context::new())) else {
        panic!()
    };
    let responses: Vec<_> = batch.responses().collect();
    assert_eq!(
        (responses[0].id(), responses[0].result::<&str>().unwrap()),
        (Id::from("a"), "PONG")
    );
    assert_eq!(responses[1].result::<()>().unwrap_err().code(), Error::INVALID_REQUEST);
    assert_eq!(responses.len(), 2);
}

#[test]
fn a_request_serializes_with_its_digits_and_prints_without_its_params() {
    let message = r#"{"jsonrpc":"2.0","id":1.10,"method":"m","params":[18446744073709551617]}"#;
    let Request::Single(request) = responder().parse(message).unwrap() else { panic!() };
    assert_eq!(serde_json::to_string(&request).unwrap(), message);
    assert!(!format!("{request:?}").contains("1844"));
}
