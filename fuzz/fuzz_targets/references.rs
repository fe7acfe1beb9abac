//! A batch that echoes each line of the input, against an evaluator that works on `Value`s.

#![no_main]

use std::sync::LazyLock;

use futures::executor::block_on;
use libfuzzer_sys::fuzz_target;
use rpc_core::{Error, Responder, Response, rpc_method};
use serde_json::Value;

#[rpc_method("echo")]
async fn echo(value: Value) -> Value {
    value
}

static RESPONDER: LazyLock<Responder> = LazyLock::new(|| {
    Responder::builder().references(true).max_request_size(20_000).build().unwrap()
});

fuzz_target!(|input: &str| {
    let lines = input.split('\n').take(5);
    let Ok(params) = lines.clone().map(str::parse).collect::<Result<Vec<Value>, _>>() else {
        return;
    };
    // A `Value` forgets all but the last of a repeated key, and with it the references there.
    if lines.clone().zip(&params).any(|(line, value)| colons(line) != colons(&value.to_string())) {
        return;
    }
    let entry = |(id, line)| format!(r#"{{"id":{id},"method":"echo","params":[{line}]}}"#);
    let batch = format!("[{}]", lines.enumerate().map(entry).collect::<Vec<_>>().join(","));
    let Response::Batch(replies) = block_on(RESPONDER.respond(batch)) else { return };
    let replies: Vec<_> = replies.responses().map(|reply| reply.result::<Value>()).collect();
    if replies.iter().any(|reply| reply.as_ref().is_err_and(|it| it.code() == Error::OVER_LIMIT)) {
        return;
    }
    // Answers that are known to be right stand in for the sources, until nothing more resolves.
    let mut results = vec![None; params.len()];
    for _ in 0..params.len() {
        results = params.iter().map(|param| fill(param, &results)).collect();
    }
    for (reply, expected) in replies.into_iter().zip(results) {
        assert_eq!(reply.map_err(|it| it.code()), expected.ok_or(Error::UNRESOLVED_REFERENCE));
    }
});

/// How many members an object and all within it have.
fn colons(json: &str) -> usize {
    let without_escapes = json.replace("\\\\", "").replace("\\\"", "");
    without_escapes.split('"').step_by(2).map(|outside| outside.matches(':').count()).sum()
}

fn fill(param: &Value, results: &[Option<Value>]) -> Option<Value> {
    match param {
        Value::Array(items) => items.iter().map(|item| fill(item, results)).collect(),
        Value::Object(members) => {
            members.iter().map(|(key, value)| Some((key.clone(), fill(value, results)?))).collect()
        }
        Value::String(text) => fill_text(text, results),
        other => Some(other.clone()),
    }
}

fn fill_text(text: &str, results: &[Option<Value>]) -> Option<Value> {
    let is_marked = text.trim_start_matches('@').to_ascii_uppercase().starts_with("FROM:");
    if is_marked && text.starts_with("@@") {
        return Some(text[1..].into());
    }
    let inside =
        (is_marked && text.starts_with('@')).then(|| text[6..].strip_suffix(')')).flatten();
    let Some((id, key)) = inside.and_then(|inside| inside.split_once('(')) else {
        return Some(text.into());
    };
    let source = results[(0..results.len()).find(|index| index.to_string() == id)?].as_ref()?;
    if key.is_empty() { Some(source.clone()) } else { descend(source, key).cloned() }
}

fn descend<'a>(value: &'a Value, path: &str) -> Option<&'a Value> {
    let child = |key: &str| match value {
        Value::Array(items) if !key.starts_with('+') => items.get(key.parse::<usize>().ok()?),
        other => other.get(key),
    };
    child(path).or_else(|| path.split_once('.').and_then(|(key, rest)| descend(child(key)?, rest)))
}
