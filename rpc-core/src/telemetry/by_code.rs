use std::sync::{PoisonError, RwLock};

use crate::Error;

/// What OpenTelemetry puts in place of a value that would leave a label unbounded.
pub(super) const OTHER: &str = "_OTHER";

pub(super) const CODE: &str = "rpc.response.status_code";

/// A handler may pass on a code that its caller chose, as a proxy does.
const MAX_CODES: usize = 32;

/// Alerts are written on these, so no flood of other codes may crowd them out.
const ALWAYS_KEPT: [i32; 12] = [
    Error::PARSE_ERROR,
    Error::INVALID_REQUEST,
    Error::METHOD_NOT_FOUND,
    Error::INVALID_PARAMS,
    Error::INTERNAL_ERROR,
    Error::TIMED_OUT,
    Error::OVER_LIMIT,
    Error::UNRESOLVED_REFERENCE,
    Error::UNAUTHENTICATED,
    Error::FORBIDDEN,
    Error::RATE_LIMITED,
    Error::CANCELLED,
];

/// A handle for each error code, made when the code is first seen. `None` stands for all the codes
/// that came too late to get their own.
#[derive(Debug, Default)]
pub(super) struct ByCode<T>(RwLock<Vec<(Option<i32>, T)>>);

impl<T> ByCode<T> {
    /// Hands `record` the code's handle. `register` makes one from the label's value.
    pub(super) fn with(
        &self,
        code: i32,
        register: impl FnOnce(&str) -> T,
        record: impl FnOnce(&T),
    ) {
        let handles = self.0.read().unwrap_or_else(PoisonError::into_inner);
        if let Ok(index) = find(&handles, code) {
            return record(&handles[index].1);
        }
        drop(handles);
        let mut handles = self.0.write().unwrap_or_else(PoisonError::into_inner);
        let index = find(&handles, code).unwrap_or_else(|key| {
            let label = key.map_or_else(|| OTHER.to_owned(), |code| code.to_string());
            handles.push((key, register(&label)));
            handles.len() - 1
        });
        record(&handles[index].1);
    }
}

/// The index of the code's handle, or else the key to make one under.
fn find<T>(handles: &[(Option<i32>, T)], code: i32) -> Result<usize, Option<i32>> {
    let position = |key| handles.iter().position(|(known, _)| *known == key).ok_or(key);
    let has_room = || handles.len() < MAX_CODES || ALWAYS_KEPT.contains(&code);
    position(Some(code)).or_else(|key| if has_room() { Err(key) } else { position(None) })
}
