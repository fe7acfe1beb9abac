//! Reads a request's body within the limits of size, time and memory.

mod buffer;

use std::cell::LazyCell;
use std::io::Read;

use axum::body::{Body, HttpBody};
use buffer::Buffer;
use bytes::Bytes;
use flate2::read::MultiGzDecoder;
use futures_util::future::poll_immediate;
use http::StatusCode;
use http::header::CONTENT_ENCODING;
use http::request::Parts;
use http_body_util::BodyExt;
use rpc_core::Error;
use tokio::time::timeout_at;

use crate::pace::Pace;
use crate::reply::Refusal;
use crate::settings::Settings;

/// The bytes count against the budget until they are dropped.
pub(crate) async fn read(
    settings: &Settings,
    head: &Parts,
    body: &mut Body,
) -> Result<Bytes, Refusal> {
    let buffer_for =
        |len| Buffer::new(len, settings.responder.max_request_size(), &settings.budget);
    let is_gzip = is_gzip(head)?;
    let mut buffer = buffer_for(usize::try_from(body.size_hint().lower()).unwrap_or(usize::MAX))?;
    // Most bodies have come with their head, and need no clock.
    let mut pace = LazyCell::new(|| Pace::new(settings.idle_timeout));
    while let Some(frame) = match poll_immediate(body.frame()).await {
        Some(frame) => frame,
        None => timeout_at(pace.deadline, body.frame()).await.map_err(|_| too_slow())?,
    } {
        let Ok(chunk) = frame.map_err(broken)?.into_data() else { continue };
        if buffer.is_empty() && body.is_end_stream() && !is_gzip {
            *body = Body::empty();
            return buffer.whole(chunk);
        }
        buffer.push(&chunk)?;
        pace.note(chunk.len());
    }
    *body = Body::empty();
    if is_gzip { inflate(&buffer.into_uncounted(), buffer_for(0)?) } else { Ok(buffer.finish()) }
}

fn is_gzip(head: &Parts) -> Result<bool, Refusal> {
    let Some(encoding) = head.headers.get(CONTENT_ENCODING) else { return Ok(false) };
    match &encoding.as_bytes().to_ascii_lowercase()[..] {
        b"gzip" | b"x-gzip" => Ok(true),
        b"identity" | b"" => Ok(false),
        _ => Err(Refusal::new(
            StatusCode::UNSUPPORTED_MEDIA_TYPE,
            Error::PARSE_ERROR,
            format!(
                "Parse error: Content-Encoding {encoding:?} is not supported; use gzip or none"
            ),
        )),
    }
}

fn inflate(compressed: &[u8], mut inflated: Buffer<'_>) -> Result<Bytes, Refusal> {
    let (mut reader, mut chunk) = (MultiGzDecoder::new(compressed), [0; 16 * 1024]);
    loop {
        match reader.read(&mut chunk) {
            Ok(0) => return Ok(inflated.finish()),
            Ok(len) => inflated.push(&chunk[..len])?,
            Err(cause) => return Err(broken(format_args!("it is not gzip: {cause}"))),
        }
    }
}

fn too_slow() -> Refusal {
    let message = "Timed out: the request's body arrived too slowly";
    Refusal::new(StatusCode::REQUEST_TIMEOUT, Error::TIMED_OUT, message)
}

fn broken(cause: impl std::fmt::Display) -> Refusal {
    let message = format!("Parse error: the body cannot be read: {cause}");
    Refusal::new(StatusCode::BAD_REQUEST, Error::PARSE_ERROR, message)
}
