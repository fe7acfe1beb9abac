//! Reads a request's body within the limits of size and time.

use std::io::Read;
use std::time::Duration;

use axum::body::{Body, HttpBody};
use bytes::Bytes;
use flate2::read::MultiGzDecoder;
use http::header::{CONTENT_ENCODING, EXPECT};
use http::request::Parts;
use http::{StatusCode, Version};
use http_body_util::BodyExt;
use rpc_core::Error;
use tokio::time::{Instant, timeout, timeout_at};

use crate::endpoint::Settings;
use crate::reply::Refusal;

/// The slowest pace at which a body may travel for long.
const BYTES_A_SECOND: f64 = 16.0 * 1024.0;

/// What is set aside on the word of `Content-Length` alone.
const TRUSTED_LENGTH: usize = 256 * 1024;

/// The time that `bytes` take at the slowest pace.
pub(crate) fn time_for(bytes: u64) -> Duration {
    Duration::from_secs_f64(bytes as f64 / BYTES_A_SECOND)
}

pub(crate) async fn read(
    settings: &Settings,
    head: &Parts,
    body: &mut Body,
) -> Result<Bytes, Refusal> {
    let (is_gzip, limit) = (is_gzip(head)?, settings.responder.max_request_size());
    let bytes = collect(body, limit, settings.idle_timeout).await?;
    if is_gzip { inflate(&bytes, limit) } else { Ok(bytes) }
}

async fn collect(body: &mut Body, limit: usize, patience: Duration) -> Result<Bytes, Refusal> {
    let declared = usize::try_from(body.size_hint().lower()).unwrap_or(usize::MAX);
    if declared > limit {
        return Err(too_large(limit));
    }
    let (mut collected, mut deadline) = (Vec::new(), Instant::now() + patience);
    while let Some(frame) = timeout_at(deadline, body.frame()).await.map_err(|_| too_slow())? {
        let Ok(chunk) = frame.map_err(broken)?.into_data() else { continue };
        if collected.len() + chunk.len() > limit {
            return Err(too_large(limit));
        }
        if collected.is_empty() {
            if body.is_end_stream() {
                return Ok(chunk);
            }
            collected.reserve(declared.min(TRUSTED_LENGTH));
        }
        collected.extend_from_slice(&chunk);
        deadline = (deadline + time_for(chunk.len() as u64)).min(Instant::now() + patience);
    }
    *body = Body::empty();
    Ok(collected.into())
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

fn inflate(compressed: &[u8], limit: usize) -> Result<Bytes, Refusal> {
    let mut inflated = Vec::new();
    let mut reader = MultiGzDecoder::new(compressed).take((limit as u64).saturating_add(1));
    match reader.read_to_end(&mut inflated) {
        Ok(len) if len > limit => Err(too_large(limit)),
        Ok(_) => Ok(inflated.into()),
        Err(cause) => Err(broken(format_args!("it is not gzip: {cause}"))),
    }
}

/// Whether the client may be sending a body that has to be read before it will read the reply.
pub(crate) fn may_discard(head: &Parts) -> bool {
    head.version <= Version::HTTP_11 && !head.headers.contains_key(EXPECT)
}

/// Reads on for a while and throws the bytes away. Closing a socket with unread data resets it,
/// and a client that is still writing would then never see why it was refused.
pub(crate) fn discard(mut body: Body) {
    const LINGER: Duration = Duration::from_secs(5);
    if !body.is_end_stream() {
        tokio::spawn(timeout(LINGER, async move { while let Some(Ok(_)) = body.frame().await {} }));
    }
}

fn too_large(limit: usize) -> Refusal {
    Refusal { status: StatusCode::PAYLOAD_TOO_LARGE, error: Error::oversized_request(limit) }
}

fn too_slow() -> Refusal {
    let message = "Timed out: the request's body arrived too slowly";
    Refusal::new(StatusCode::REQUEST_TIMEOUT, Error::TIMED_OUT, message)
}

fn broken(cause: impl std::fmt::Display) -> Refusal {
    let message = format!("Parse error: the body cannot be read: {cause}");
    Refusal::new(StatusCode::BAD_REQUEST, Error::PARSE_ERROR, message)
}
