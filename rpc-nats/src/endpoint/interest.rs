//! What the broker makes of a subscription. It confirms none, and async-nats tells of a denied one
//! only in the event callback, which is the application's. So this asks in other ways.

use std::future::pending;
use std::time::Duration;

use async_nats::{Client, Request, RequestErrorKind, StatusCode, Subscriber, UnsubscribeError};
use bytes::Bytes;
use futures_util::{FutureExt, StreamExt};

/// The longest wait for the broker to say that a request has no responder.
const ROUND_TRIP: Duration = Duration::from_secs(5);

/// Ends a subscription at the broker, and waits until all that was sent to it has arrived. Gives
/// whether the broker confirmed that. On its own, async-nats' `drain` does not wait, and loses the
/// messages that are on their way.
pub(super) async fn withdraw(
    client: &Client,
    messages: &mut Subscriber,
) -> Result<bool, UnsubscribeError> {
    // The client goes on listening, but to nats-server a count of over nine digits is none, so it
    // stops at once. A broker that took the count would stop at the real `unsubscribe`.
    messages.unsubscribe_after(u64::MAX).await?;
    Ok(nobody_answers(client, client.new_inbox()).await)
}

/// Returns only if the broker's permissions surely keep this client from serving `subject`.
pub(super) async fn denial(client: &Client, subject: &str) {
    let literal = literal(subject);
    if let Ok(true) = is_denied_outside_groups(client, subject, &literal).await {
        if nobody_answers(client, literal).await {
            return;
        }
        tracing::warn!(
            subject,
            "the broker's permissions deny a subscription to this subject: unless they allow it \
             for the queue group, this endpoint gets no requests",
        );
    }
    pending().await
}

/// The broker sends its "no responders" only to a subscription that it has accepted, and never to
/// one in a group. No other client sees anything of this.
async fn is_denied_outside_groups(
    client: &Client,
    subject: &str,
    literal: &str,
) -> Result<bool, async_nats::Error> {
    let mut messages = client.subscribe(subject.to_owned()).await?;
    client.publish_with_reply(client.new_inbox(), literal.to_owned(), Bytes::new()).await?;
    let has_all = withdraw(client, &mut messages).await?;
    let mut arrived = std::iter::from_fn(|| {
        // Without this, tokio would at times say that nothing is there, to make the task yield.
        tokio::task::unconstrained(messages.next()).now_or_never().flatten()
    });
    Ok(has_all && !arrived.any(|message| message.status == Some(StatusCode::NO_RESPONDERS)))
}

async fn nobody_answers(client: &Client, subject: String) -> bool {
    let reply = client.send_request(subject, Request::new().timeout(Some(ROUND_TRIP))).await;
    reply.is_err_and(|error| error.kind() == RequestErrorKind::NoResponders)
}

/// A subject without wildcards that `subject` matches.
fn literal(subject: &str) -> String {
    let tokens = subject.split('.').map(|token| if let "*" | ">" = token { "_" } else { token });
    Vec::from_iter(tokens).join(".")
}
