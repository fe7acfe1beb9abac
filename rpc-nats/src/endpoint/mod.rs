//! Request and reply: a message goes from `intake` to `answer`, and its reply through `fit`.
//! `interest` learns what the broker has made of the subscription.

mod answer;
mod fit;
mod info;
mod intake;
mod interest;

use std::future::pending;
use std::time::Duration;

use async_nats::Client;
pub use info::NatsInfo;
use intake::Intake;
use rpc_core::{Responder, Tokens};

use crate::{NatsError, shutdown};

/// Answers the JSON-RPC messages that are sent to a subject.
///
/// A message of only notifications is answered with an empty payload, if it asks for a reply at
/// all. A response over the broker's payload limit becomes -32002.
#[derive(Clone, Debug)]
#[must_use]
pub struct Endpoint {
    responder: Responder,
    subject: String,
    queue_group: String,
    tokens: Option<Tokens>,
    max_running: usize,
    max_waiting: usize,
    shutdown_timeout: Duration,
}

impl Endpoint {
    /// Serves `responder` on `subject`, which may have wildcards.
    pub fn new(responder: Responder, subject: impl Into<String>) -> Self {
        Self {
            responder,
            subject: subject.into(),
            queue_group: "rpc".to_owned(),
            tokens: None,
            max_running: 256,
            max_waiting: 1024,
            shutdown_timeout: shutdown::DEFAULT_TIMEOUT,
        }
    }

    /// The broker gives each message to one endpoint of this group. `rpc` by default.
    pub fn queue_group(mut self, name: impl Into<String>) -> Self {
        self.queue_group = name.into();
        self
    }

    /// Wants one of `tokens` in each message's headers, and gives its holder's identity to the
    /// methods.
    pub fn tokens(mut self, tokens: Tokens) -> Self {
        self.tokens = Some(tokens);
        self
    }

    /// How many requests run at once. More wait their turn. 256 by default, and at least 1.
    pub fn max_concurrent_requests(mut self, requests: usize) -> Self {
        self.max_running = requests.max(1);
        self
    }

    /// How many requests wait their turn. One more is answered -32002. 1,024 by default.
    pub fn max_queued_requests(mut self, requests: usize) -> Self {
        self.max_waiting = requests;
        self
    }

    /// How long [`serve_until`](Self::serve_until) waits for its requests. 30 s by default.
    pub fn shutdown_timeout(mut self, timeout: Duration) -> Self {
        self.shutdown_timeout = timeout;
        self
    }

    /// Serves for ever, also after the client has reconnected. Dropping the future drops the calls.
    ///
    /// # Errors
    ///
    /// If the subject or the queue group is not valid, the broker's permissions are found to deny
    /// the subscription, or the client is closed for good.
    pub async fn serve(self, client: Client) -> Result<(), NatsError> {
        self.serve_until(client, pending::<()>()).await
    }

    /// Serves until `shutdown` is ready. Then it leaves the queue group, and returns once the
    /// running and waiting requests are answered or the
    /// [`shutdown_timeout`](Self::shutdown_timeout) has passed.
    ///
    /// # Errors
    ///
    /// As for [`serve`](Self::serve).
    pub async fn serve_until(self, client: Client, shutdown: impl Future) -> Result<(), NatsError> {
        let Self { subject, queue_group, shutdown_timeout, .. } = &self;
        let failure = format!("cannot serve {subject:?} in the queue group {queue_group:?}");
        let subscribing = client.queue_subscribe(subject.clone(), queue_group.clone());
        let messages = subscribing.await.map_err(|cause| NatsError::new(&failure, cause))?;
        let mut intake = Intake::new(self.clone(), client.clone(), messages);
        let outcome = tokio::select! {
            biased;
            _ = shutdown => Ok(()),
            () = intake.take_messages() => Err(NatsError::new(&failure, "the client is closed")),
            () = interest::denial(&client, subject) => {
                Err(NatsError::new(&failure, "the broker's permissions deny the subscription"))
            }
        };
        shutdown::drain(&client, *shutdown_timeout, intake.finish()).await;
        outcome
    }
}
