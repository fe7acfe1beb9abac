//! Tells a reply from a malformed request. Two ends that answered replies would never stop.

use rpc_core::serde_json;
use serde::de::IgnoredAny;
use serde::{Deserialize, Deserializer};

#[derive(Deserialize)]
struct Members {
    #[serde(default, deserialize_with = "is_present")]
    method: bool,
    #[serde(default, deserialize_with = "is_present")]
    result: bool,
    #[serde(default, deserialize_with = "is_present")]
    error: bool,
}

fn is_present<'de, D: Deserializer<'de>>(value: D) -> Result<bool, D::Error> {
    IgnoredAny::deserialize(value).map(|_| true)
}

/// Whether the message is a reply, or a batch of them.
#[cold]
pub(super) fn is_reply(message: &[u8]) -> bool {
    let is_one = |it: &Members| !it.method && (it.result || it.error);
    match message.trim_ascii_start() {
        [b'{', ..] => serde_json::from_slice(message).is_ok_and(|only| is_one(&only)),
        [b'[', entries @ ..] if entries.trim_ascii_start().starts_with(b"{") => {
            serde_json::from_slice(message).is_ok_and(|all: Vec<_>| all.iter().all(is_one))
        }
        _ => false,
    }
}
