//! The two kinds of body: one message as JSON, or several as server-sent events.

use std::convert::Infallible;

use axum::body::Body;
use axum::http::header::{CACHE_CONTROL, CONTENT_TYPE};
use axum::http::{HeaderValue, StatusCode};
use axum::response::{IntoResponse, Response};
use futures_util::{Stream, StreamExt};

pub(super) fn json(status: StatusCode, message: Vec<u8>) -> Response {
    let mut response = Response::new(message.into());
    *response.status_mut() = status;
    response.headers_mut().insert(CONTENT_TYPE, HeaderValue::from_static("application/json"));
    response
}

pub(super) fn events(messages: impl Stream<Item = Vec<u8>> + Send + 'static) -> Response {
    let headers = [(CONTENT_TYPE, "text/event-stream"), (CACHE_CONTROL, "no-cache, no-transform")];
    // Without it, nginx would hold the events back until the last.
    let unbuffered = [("x-accel-buffering", "no")];
    let body = Body::from_stream(messages.map(|message| Ok::<_, Infallible>(event(&message))));
    (headers, unbuffered, body).into_response()
}

/// A raw result may hold line breaks, which would end the event. In JSON they are only space.
fn event(message: &[u8]) -> Vec<u8> {
    let line = message.iter().filter(|byte| !matches!(byte, b'\n' | b'\r'));
    b"event: message\ndata: ".iter().chain(line).chain(b"\n\n").copied().collect()
}
