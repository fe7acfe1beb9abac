//! Request and reply on a NATS subject.

use async_nats::{HeaderMap, StatusCode, Subject};
use futures_util::StreamExt;
use rpc_core::async_trait;

use crate::error::Error;
use crate::transport::{Message, Transport};

pub(crate) struct Nats {
    pub(crate) broker: async_nats::Client,
    pub(crate) subject: Subject,
}

#[async_trait]
impl Transport for Nats {
    async fn send(&self, message: Message) -> Result<Vec<u8>, Error> {
        let (broker, subject, mut headers) = (&self.broker, self.subject.clone(), HeaderMap::new());
        message.headers().for_each(|(name, value)| headers.append(name, value));
        if !message.expects_reply() {
            let published = broker.publish_with_headers(subject, headers, message.json.into());
            published.await.map_err(Error::not_sent)?;
            return broker.flush().await.map(|()| Vec::new()).map_err(Error::outcome_unknown);
        }
        // An inbox of its own, since async-nats's shared one never forgets an unanswered request.
        let inbox = broker.new_inbox();
        let mut replies = broker.subscribe(inbox.clone()).await.map_err(Error::not_sent)?;
        let json = message.json.into();
        let published = broker.publish_with_reply_and_headers(subject, inbox, headers, json);
        published.await.map_err(Error::not_sent)?;
        match replies.next().await {
            Some(reply) if reply.status == Some(StatusCode::NO_RESPONDERS) => {
                Err(Error::not_sent(format!("nobody serves the subject {}", self.subject)))
            }
            Some(reply) => Ok(reply.payload.into()),
            None => Err(Error::outcome_unknown("the connection to the broker was closed")),
        }
    }
}
