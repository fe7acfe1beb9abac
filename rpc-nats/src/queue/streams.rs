//! A queue's JetStream streams. Everything here works with nats-server 2.9.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use async_nats::header::NATS_MESSAGE_ID;
use async_nats::jetstream::context::PublishErrorKind;
use async_nats::jetstream::stream::{Config, DiscardPolicy, RetentionPolicy, StorageType, Stream};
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
    pub(super) name: Arc<str>,
    jetstream: jetstream::Context,
}

pub(crate) enum PutError {
    TooLarge { limit: usize },
    Unconfirmed,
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

    /// Creates the stream if it is missing. An operator's replicas and limits are left alone.
    pub(crate) async fn declare(&self, stage: Stage) -> Result<Stream, NatsError> {
        let wanted = Config {
            name: format!("{}-{stage}", self.name),
            subjects: vec![self.subject(stage)],
            retention: match stage {
                Stage::Calls | Stage::Responses => RetentionPolicy::WorkQueue,
                Stage::Dead => RetentionPolicy::Limits,
            },
            storage: StorageType::File,
            discard: DiscardPolicy::New,
            ..Config::default()
        };
        let failure = format!("cannot use the JetStream stream {:?}", wanted.name);
        let stream = self.jetstream.get_or_create_stream(wanted.clone()).await;
        let stream = stream.map_err(|cause| NatsError::new(&failure, cause))?;
        match unmet_need(stage, &wanted, &stream.cached_info().config) {
            Some(need) => Err(NatsError::new(failure, format_args!("it must have {need}"))),
            None => Ok(stream),
        }
    }

    /// Returns once the broker has stored `payload`. It drops a repeat of `id` for two minutes.
    pub(crate) async fn put(&self, stage: Stage, id: &str, payload: Bytes) -> Result<(), PutError> {
        let limit = self.client.max_payload().saturating_sub(HEADER_ROOM);
        if payload.len() > limit {
            return Err(PutError::TooLarge { limit });
        }
        self.publish(stage, HeaderMap::from_iter([(NATS_MESSAGE_ID, value(id))]), payload).await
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
        let stored = async { sending.await?.await }.await;
        stored.map(drop).map_err(|cause| match cause.kind() {
            PublishErrorKind::TimedOut | PublishErrorKind::BrokenPipe => PutError::Unconfirmed,
            PublishErrorKind::MaxPayloadExceeded => {
                PutError::TooLarge { limit: self.client.max_payload() }
            }
            _ => PutError::Refused(cause.to_string()),
        })
    }

    fn subject(&self, stage: Stage) -> String {
        format!("deferred.{}.{stage}", self.name)
    }
}

/// What an existing stream lacks to keep every call. Dead letters may expire as the operator likes.
fn unmet_need(stage: Stage, wanted: &Config, found: &Config) -> Option<String> {
    if found.subjects != wanted.subjects {
        return Some(format!("the subjects {:?}", wanted.subjects));
    }
    let needs = [
        (found.retention == wanted.retention, "work-queue retention"),
        (found.storage == wanted.storage, "file storage"),
        (found.discard == wanted.discard, "the discard policy `new`"),
        (found.max_age.is_zero(), "no maximum age"),
        (found.max_message_size <= 0, "no maximum message size"),
        (found.max_messages_per_subject <= 0, "no maximum of messages per subject"),
    ];
    let unmet = needs.into_iter().find(|(is_met, _)| !is_met && stage != Stage::Dead);
    unmet.map(|(_, need)| need.to_owned())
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
            Self::Refused(why) => f.write_str(why),
        }
    }
}
