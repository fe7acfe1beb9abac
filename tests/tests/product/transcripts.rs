//! Plays the files in `cases/`. `specification.txt` has the examples of the JSON-RPC 2.0
//! specification (section 7).
//!
//! `#` names a case, `-->` is sent, and `<--` is the reply, if there is to be one. A reply is
//! compared whole, but for `jsonrpc` and an error's unlisted members. `has` and `lacks` give text
//! that the raw reply must or must not contain.

use std::collections::BTreeMap;
use std::process::Command;

use serde_json::Value;
use serde_json::value::RawValue;

use crate::server::{PROGRAM, Server};

fn play(transcript: &str) {
    let server = Server::start(&mut Command::new(PROGRAM));
    for case in transcript.strip_prefix("# ").unwrap().split("\n# ") {
        let [name, request, expected, ref rules @ ..] = case.lines().collect::<Vec<_>>()[..] else {
            panic!("a case needs a name, a request and a reply: {case}");
        };
        let (status, reply) = server.post(request.strip_prefix("--> ").unwrap());
        let expected = expected.strip_prefix("<--").unwrap().trim();
        assert!(status == 200 && agrees(&reply, expected), "{name}: {status} {reply}");
        for rule in rules {
            let (rule, text) = rule.split_once(' ').unwrap();
            assert_eq!(reply.contains(text), rule == "has", "{name}: {rule} {text}: {reply}");
        }
    }
}

fn agrees(reply: &str, expected: &str) -> bool {
    if expected.starts_with('[') {
        let entries = |json| serde_json::from_str::<Vec<&RawValue>>(json).unwrap_or_default();
        let (replies, expected) = (entries(reply), entries(expected));
        let mut pairs = replies.iter().zip(&expected);
        return replies.len() == expected.len() && pairs.all(|(a, b)| agrees(a.get(), b.get()));
    }
    if expected.is_empty() || !reply.starts_with('{') {
        return reply == expected;
    }
    // Ids are compared as text, since a `Value` would round them.
    let id = |json| serde_json::from_str::<BTreeMap<&str, &RawValue>>(json).unwrap()["id"].get();
    let (mut actual, mut wanted): (Value, Value) =
        (reply.parse().unwrap(), expected.parse().unwrap());
    wanted["jsonrpc"] = "2.0".into();
    if let Some(Value::Object(error)) = actual.get_mut("error") {
        assert!(error["message"].is_string());
        error.retain(|member, _| wanted["error"].get(member).is_some());
    }
    id(reply) == id(expected) && actual == wanted
}

#[test]
fn the_examples_of_the_specification() {
    play(include_str!("../../cases/specification.txt"));
}

#[test]
fn the_protocol() {
    play(include_str!("../../cases/protocol.txt"));
}

#[test]
fn binding_params() {
    play(include_str!("../../cases/binding.txt"));
}

#[test]
fn batch_references() {
    play(include_str!("../../cases/references.txt"));
}

#[test]
fn loose_and_validated_params() {
    play(include_str!("../../cases/dto.txt"));
}
