//! Bytes that keep something alive until the last of them has been written or used.

use axum::BoxError;
use axum::body::{Body, HttpBody};
use axum::response::{IntoResponse, Response};
use bytes::Bytes;
use futures_util::StreamExt;
use http::StatusCode;
use http_body_util::BodyExt;
use rpc_core::Budget;

struct Held<B, G> {
    bytes: B,
    _guard: G,
}

impl<B: AsRef<[u8]>, G> AsRef<[u8]> for Held<B, G> {
    fn as_ref(&self) -> &[u8] {
        self.bytes.as_ref()
    }
}

/// A guard in the body would not do: hyper drops a body as soon as it has taken the bytes.
pub(crate) fn with(bytes: impl AsRef<[u8]> + Send + 'static, guard: impl Send + 'static) -> Bytes {
    Bytes::from_owner(Held { bytes, _guard: guard })
}

/// Counts each piece of a streamed body against `budget`. The head has gone by then, so a piece that
/// finds no room can only break the stream off.
pub(crate) fn piece_by_piece(budget: &Budget, body: Body) -> Body {
    let budget = budget.clone();
    Body::from_stream(body.into_data_stream().map(move |piece| {
        let (piece, mut lease) = (piece?, budget.lease());
        match lease.try_resize(piece.len()) {
            true => Ok(with(piece, lease)),
            false => Err(BoxError::from(budget.no_room_for_a_result().to_string())),
        }
    }))
}

/// Counts a whole response against `budget`. Gives nothing if there is no room for it.
pub(crate) async fn within(budget: &Budget, response: Response) -> Option<Response> {
    let len = response.body().size_hint().exact().and_then(|len| usize::try_from(len).ok());
    let Some(len) = len.filter(|&len| len >= Budget::GRAIN) else { return Some(response) };
    let mut lease = budget.lease();
    if !lease.try_resize(len) {
        return None;
    }
    let (head, body) = response.into_parts();
    Some(match body.collect().await {
        Ok(body) => Response::from_parts(head, Body::from(with(body.to_bytes(), lease))),
        Err(_) => StatusCode::INTERNAL_SERVER_ERROR.into_response(),
    })
}
