//! Keeps a reply under the broker's payload limit.

use std::cmp::Reverse;

use rpc_core::Id;
use serde_json::value::RawValue;

use crate::oversize;

/// Gives `reply`, or else -32002 in place of as little of it as will do.
pub(super) fn within(limit: usize, reply: Vec<u8>) -> Vec<u8> {
    if reply.len() <= limit {
        return reply;
    }
    let shorten = |response: &[u8]| oversize::in_place_of(response, limit);
    let shortened = match serde_json::from_slice::<Vec<&RawValue>>(&reply) {
        Ok(batch) => shorten_longest(&batch, reply.len() - limit, shorten),
        Err(_) => shorten(&reply),
    };
    if shortened.len() <= limit { shortened } else { oversize::response(&Id::NULL, limit) }
}

/// Shortens a batch's responses, the longest first, until `excess` bytes are saved.
fn shorten_longest(
    batch: &[&RawValue],
    mut excess: usize,
    shorten: impl Fn(&[u8]) -> Vec<u8>,
) -> Vec<u8> {
    let mut responses: Vec<Vec<u8>> = batch.iter().map(|each| each.get().into()).collect();
    let mut by_length = Vec::from_iter(&mut responses);
    by_length.sort_by_key(|response| Reverse(response.len()));
    for response in by_length {
        let short = shorten(response);
        if excess > 0 && short.len() < response.len() {
            excess = excess.saturating_sub(response.len() - short.len());
            *response = short;
        }
    }
    [b"[", &*responses.join(&b','), b"]"].concat()
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::*;

    fn response(id: impl Into<Value>, length: usize) -> Value {
        json!({"jsonrpc": "2.0", "id": id.into(), "result": "x".repeat(length)})
    }

    fn fitted(limit: usize, reply: &Value) -> Value {
        let bytes = within(limit, reply.to_string().into());
        assert!(bytes.len() <= limit, "{} bytes", bytes.len());
        serde_json::from_slice(&bytes).unwrap()
    }

    #[test]
    fn a_reply_may_be_as_long_as_the_limit_and_no_longer() {
        let reply = response("a", 500);
        let length = reply.to_string().len();
        assert_eq!(fitted(length, &reply), reply);
        let refused = fitted(length - 1, &reply);
        assert_eq!((&refused["id"], &refused["error"]["code"]), (&json!("a"), &json!(-32002)));
    }

    #[test]
    fn a_batch_loses_only_its_longest_results() {
        let batch = json!([response(1, 300), response(2, 900), response(3, 1), response(4, 800)]);
        let replies = fitted(1000, &batch);
        assert_eq!([&replies[0], &replies[2]], [&batch[0], &batch[2]]);
        for index in [1, 3] {
            assert_eq!(replies[index]["id"], batch[index]["id"]);
            assert_eq!(replies[index]["error"]["code"], -32002);
        }
    }

    #[test]
    fn what_cannot_be_shortened_is_one_error_with_a_null_id() {
        for reply in [response("i".repeat(999), 1), (0..99).map(|id| response(id, 1)).collect()] {
            let refused = fitted(1000, &reply);
            assert_eq!((&refused["id"], &refused["error"]["code"]), (&json!(null), &json!(-32002)));
        }
    }
}
