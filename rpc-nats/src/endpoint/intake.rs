//! Runs, queues or refuses each message as it arrives.
//!
//! The subscription is always read, because the client's own buffer drops what overflows it
//! without a word to the caller.

use std::collections::VecDeque;
use std::sync::Arc;

use async_nats::{Client, Message, Subscriber, UnsubscribeError};
use futures_util::StreamExt;
use rpc_core::Error;
use tokio::task::JoinSet;

use super::{Endpoint, answer, interest};
use crate::shutdown::is_connected;

pub(super) struct Intake {
    endpoint: Arc<Endpoint>,
    client: Client,
    messages: Subscriber,
    running: JoinSet<()>,
    waiting: VecDeque<Message>,
}

impl Intake {
    pub(super) fn new(endpoint: Endpoint, client: Client, messages: Subscriber) -> Self {
        let endpoint = Arc::new(endpoint);
        Self { endpoint, client, messages, running: JoinSet::new(), waiting: VecDeque::new() }
    }

    /// Returns when the subscription ends.
    pub(super) async fn take_messages(&mut self) {
        loop {
            tokio::select! {
                biased;
                Some(_) = self.running.join_next() => self.start_next(),
                message = self.messages.next() => match message {
                    Some(message) => self.admit(message).await,
                    None => return,
                },
            }
        }
    }

    /// Leaves the queue group, and answers all that has arrived.
    pub(super) async fn finish(&mut self) {
        // An error says only that the subscription is over already.
        let _ = self.leave().await;
        self.take_messages().await;
        while self.running.join_next().await.is_some() {
            self.start_next();
        }
    }

    async fn leave(&mut self) -> Result<(), UnsubscribeError> {
        if is_connected(&self.client) {
            interest::withdraw(&self.client, &mut self.messages).await?;
        }
        self.messages.unsubscribe().await
    }

    async fn admit(&mut self, message: Message) {
        let Endpoint { max_running, max_waiting, .. } = *self.endpoint;
        if self.running.len() < max_running {
            self.start(message);
        } else if self.waiting.len() < max_waiting {
            self.waiting.push_back(message);
        } else {
            let why = format!("{max_running} requests are running, and {max_waiting} waiting");
            tracing::warn!(why, "a request is refused");
            let error = Error::new(Error::OVER_LIMIT, format!("Over a limit: {why}"));
            let response = answer::refusal(&self.endpoint.responder, &message.payload, error);
            answer::send(&self.client, message.reply, response).await;
        }
    }

    fn start_next(&mut self) {
        if let Some(message) = self.waiting.pop_front() {
            self.start(message);
        }
    }

    fn start(&mut self, message: Message) {
        let (endpoint, client) = (self.endpoint.clone(), self.client.clone());
        self.running.spawn(async move { answer::answer(&endpoint, &client, message).await });
    }
}
