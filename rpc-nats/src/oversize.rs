//! What a caller is told about a message that the broker would not carry.

use rpc_core::{Error, Id, SingleResponse};
use serde::Deserialize;

pub(crate) fn error(what: &str, limit: usize) -> Error {
    let message = format!("Over a limit: the {what} exceeds the broker's {limit} bytes");
    Error::new(Error::OVER_LIMIT, message)
}

pub(crate) fn response(id: &Id<'_>, limit: usize) -> Vec<u8> {
    SingleResponse::new(id, Err(error("response", limit))).into_bytes()
}

/// The error response that has the id of `oversized`.
pub(crate) fn in_place_of(oversized: &[u8], limit: usize) -> Vec<u8> {
    #[derive(Deserialize)]
    struct Head {
        id: Id<'static>,
    }
    response(&serde_json::from_slice(oversized).map_or(Id::NULL, |head: Head| head.id), limit)
}
