//! Writes to a queue's JetStream streams. Everything here works with nats-server 2.9.

use std::error::Error;
use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use async_nats::header::NATS_MESSAGE_ID;
use async_nats::jetstream::ErrorCode;
use async_nats::jetstream::context::{PublishError, PublishErrorKind};
use async_nats::{Client, HeaderMap, HeaderValue, jetstream};
use bytes::Bytes;

use crate::NatsError;
use crate::shutdown::is_connected;

/// The longest wait for the broker to answer.
const TIMEOUT: Duration = Duration::from_secs(5);

/// Kept free of the payload limit, so that what was stored still fits as a dead letter.
const HEADER_ROOM: usize = 1024;

/// How many bytes a header's value is cut to, so that it fits in that room.
const VALUE_LENGTH: usize = 512;

/// Each has a stream of its own, so that a queue that is full of calls still takes responses.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Stage {
    Calls,
    Responses,
    Dead,
}

#[derive(Clone)]
pub(crate) struct Streams {
    pub(crate) client: Client,
    pub(crate) name: Arc<str>,
    pub(super) jetstream: jetstream::Context,
}

pub(crate) enum PutError {
    TooLarge {
        limit: usize,
    },
    Unconfirmed,
    /// The stream is missing, or has no leader.
    NoStream,
    /// The broker knows the message's id, but has stored nothing under it.
    HollowId,
    Refused(String),
}

impl Streams {
    pub(super) fn new(client: Client, name: &str) -> Result<Self, NatsError> {
        let is_plain = |letter: char| letter.is_ascii_alphanumeric() || "-_".contains(letter);
        if name.is_empty() || !name.chars().all(is_plain) {
            let what = format_args!("a queue cannot be called {name:?}");
            return Err(NatsError::new(what, "use ASCII letters, digits, `-` and `_`"));
        }
        let mut jetstream = jetstream::new(client.clone());
        jetstream.set_timeout(TIMEOUT);
        Ok(Self { client, name: name.into(), jetstream })
    }

    /// Returns once the broker has stored `payload`. It drops a repeat of `id` for two minutes.
    pub(crate) async fn put(&self, stage: Stage, id: &str, payload: Bytes) -> Result<(), PutError> {
        let limit = self.client.max_payload().saturating_sub(HEADER_ROOM);
        if payload.len() > limit {
            return Err(PutError::TooLarge { limit });
        }
        let headers = HeaderMap::from_iter([(NATS_MESSAGE_ID, value(id))]);
        match self.publish(stage, headers, payload.clone()).await {
            // A cluster notes an id before it stores the message, and may keep the note when it
            // refuses or loses the message. Better a repeat than nothing.
            Err(PutError::HollowId) => self.publish(stage, HeaderMap::new(), payload).await,
            outcome => outcome,
        }
    }

    /// Stores `payload` as a dead letter.
    pub(crate) async fn bury(&self, why: &str, payload: Bytes) -> Result<(), PutError> {
        let mut headers = HeaderMap::new();
        headers.insert("Rpc-Error", value(why));
        match self.publish(Stage::Dead, headers, payload.clone()).await {
            // Another program wrote it, and left no room.
            Err(PutError::TooLarge { .. }) => {
                self.publish(Stage::Dead, HeaderMap::new(), payload).await
            }
            outcome => outcome,
        }
    }

    async fn publish(
        &self,
        stage: Stage,
        headers: HeaderMap,
        payload: Bytes,
    ) -> Result<(), PutError> {
        // The client would keep the message and send it later, after its caller was refused.
        if !is_connected(&self.client) {
            return Err(PutError::Refused("the broker is not connected".to_owned()));
        }
        let sending = self.jetstream.publish_with_headers(self.subject(stage), headers, payload);
        match async { sending.await?.await }.await {
            // Streams count from 1.
            Ok(receipt) if receipt.sequence == 0 => Err(PutError::HollowId),
            Ok(_) => Ok(()),
            Err(cause) => Err(self.explain(&cause)),
        }
    }

    fn explain(&self, cause: &PublishError) -> PutError {
        let refusal = cause.source().and_then(|source| source.downcast_ref::<jetstream::Error>());
        match (cause.kind(), refusal.map(jetstream::Error::error_code)) {
            (PublishErrorKind::TimedOut | PublishErrorKind::BrokenPipe, _) => PutError::Unconfirmed,
            (PublishErrorKind::StreamNotFound, _) => PutError::NoStream,
            (PublishErrorKind::MaxPayloadExceeded, _) => {
                PutError::TooLarge { limit: self.client.max_payload() }
            }
            // Newer servers say this in place of the sequence 0.
            (_, Some(ErrorCode::STREAM_DUPLICATE_MESSAGE_CONFLICT)) => PutError::HollowId,
            _ => PutError::Refused(cause.to_string()),
        }
    }

    pub(super) fn subject(&self, stage: Stage) -> String {
        format!("deferred.{}.{stage}", self.name)
    }
}

/// Text as a header's value: on one line, and short.
fn value(text: &str) -> HeaderValue {
    HeaderValue::from_lossy(&text[..text.floor_char_boundary(VALUE_LENGTH)])
}

impl fmt::Display for Stage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Calls => "calls",
            Self::Responses => "responses",
            Self::Dead => "dead",
        })
    }
}

impl fmt::Display for PutError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::TooLarge { limit } => write!(f, "it exceeds the broker's {limit} bytes"),
            Self::Unconfirmed => write!(f, "the broker did not confirm within {TIMEOUT:?}"),
            Self::NoStream => f.write_str("its stream is missing, or has no leader"),
            Self::HollowId => f.write_str("the broker took it for a repeat, and did not store it"),
            Self::Refused(why) => f.write_str(why),
        }
    }
}
