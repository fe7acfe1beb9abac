//! One message, from the moment that a worker holds it until the broker is told its fate.

use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;

use async_nats::jetstream::{AckKind, Message};
use serde::de::DeserializeOwned;
use tokio::time::sleep;

use super::Shared;
use crate::queue::stored::{self, Unreadable};
use crate::queue::streams::PutError;

/// How often a lease is renewed. It is fixed, since another worker may have shortened the lease.
pub(super) const RENEWAL: Duration = Duration::from_secs(1);

/// The pause before the broker is asked again.
pub(super) const RETRY: Duration = Duration::from_millis(500);

/// How often an acknowledgement is sent. If none arrives, the job is only done again.
const ACKNOWLEDGEMENTS: usize = 5;

/// How long a message of a newer version rests before it is offered again.
const REST: Duration = Duration::from_secs(2);

pub(super) struct Job {
    pub(super) shared: Arc<Shared>,
    /// How often the broker has handed the message out, this time included.
    pub(super) attempt: u32,
    message: Message,
}

pub(super) enum Verdict {
    Done,
    AgainAfter(Duration),
    Dead(String),
}

impl Job {
    pub(super) fn new(shared: Arc<Shared>, message: Message) -> Result<Self, async_nats::Error> {
        let attempt = message.info()?.delivered.try_into().unwrap_or(u32::MAX);
        Ok(Self { shared, attempt, message })
    }

    /// Decodes the message, or says what is to become of one that this release cannot read.
    pub(super) fn read<T: DeserializeOwned>(&self) -> Result<T, Verdict> {
        stored::decode(&self.message.payload).map_err(|unreadable| match unreadable {
            Unreadable::Broken(why) => Verdict::Dead(why),
            Unreadable::Newer { version } => {
                tracing::warn!(version, "a message is left for a newer worker");
                Verdict::AgainAfter(REST)
            }
        })
    }

    /// Holds the lease while `work` runs, and carries out its verdict.
    pub(super) async fn settle(&self, work: impl Future<Output = Verdict>) {
        let work = async {
            match work.await {
                Verdict::Done => self.acknowledge().await,
                Verdict::AgainAfter(pause) => return Some(pause),
                Verdict::Dead(why) => return self.bury(&why).await.err().map(|_| REST),
            }
            None
        };
        let pause = tokio::select! {
            pause = work => pause,
            never = self.renew_lease() => match never {},
        };
        // Only now, since a renewal would replace the pause. If it is lost, the lease runs out.
        if pause.is_some() {
            let _ = self.message.ack_with(AckKind::Nak(pause)).await;
        }
    }

    async fn renew_lease(&self) -> Infallible {
        loop {
            sleep(RENEWAL).await;
            let _ = self.message.ack_with(AckKind::Progress).await;
        }
    }

    async fn bury(&self, why: &str) -> Result<(), PutError> {
        let streams = &self.shared.queue.streams;
        persist(|| streams.bury(why, self.message.payload.clone())).await?;
        tracing::error!(subject = %self.message.subject, why, "a message is now a dead letter");
        self.acknowledge().await;
        Ok(())
    }

    /// Waits for the broker to confirm, because a lost acknowledgement means a repeat.
    async fn acknowledge(&self) {
        let (client, Some(subject)) = (&self.shared.queue.streams.client, &self.message.reply)
        else {
            return;
        };
        for _ in 0..ACKNOWLEDGEMENTS {
            match client.request(subject.clone(), AckKind::Ack.into()).await {
                Ok(_) => return,
                Err(cause) => tracing::warn!(%cause, "an acknowledgement is not confirmed"),
            }
            sleep(RETRY).await;
        }
    }
}

/// Repeats `put` for as long as the broker is away or full. It fails only for what is too large.
pub(super) async fn persist<F>(put: impl Fn() -> F) -> Result<(), PutError>
where
    F: Future<Output = Result<(), PutError>>,
{
    let mut is_logged = false;
    loop {
        match put().await {
            outcome @ (Ok(()) | Err(PutError::TooLarge { .. })) => return outcome,
            Err(_) if is_logged => {}
            Err(cause) => tracing::warn!(%cause, "a message cannot be stored yet, and is kept"),
        }
        is_logged = true;
        sleep(RETRY).await;
    }
}
