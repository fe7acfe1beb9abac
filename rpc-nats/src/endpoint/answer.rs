//! From one message to its reply.

use async_nats::{Client, Message, Subject};
use rpc_core::{Context, Error, Responder, Response, Tokens};

use super::{Endpoint, NatsInfo, fit};

pub(super) async fn answer(endpoint: &Endpoint, client: &Client, message: Message) {
    let Message { subject, headers, payload, reply, .. } = message;
    let info = NatsInfo::new(subject, headers.unwrap_or_default());
    let response = match context(endpoint.tokens.as_ref(), info).await {
        Ok(context) => endpoint.responder.respond_with(&payload, &context).await,
        Err(error) => refusal(&endpoint.responder, &payload, error),
    };
    send(client, reply, response).await;
}

async fn context(tokens: Option<&Tokens>, info: NatsInfo) -> Result<Context, Error> {
    let Some(tokens) = tokens else { return Ok(Context::new().with(info)) };
    let token = tokens.find(|name| info.header(name).map(str::as_bytes));
    let identity = tokens.verify(token).await?;
    Ok(Context::new().with(info).with(identity))
}

/// Answers each call under its own id. A refused notification is answered too, since NATS has no
/// status to tell its empty reply from that of one that ran.
pub(super) fn refusal(responder: &Responder, payload: &[u8], error: Error) -> Response {
    match responder.parse(payload).map(|request| request.refuse(error.clone())) {
        Ok(Response::Empty) | Err(_) => error.into(),
        Ok(response) => response,
    }
}

pub(super) async fn send(client: &Client, reply: Option<Subject>, response: Response) {
    let Some(reply) = reply else { return };
    // The caller chooses this subject, and must not reach the broker's API with our permissions.
    if reply.starts_with('$') {
        return tracing::warn!("a reply to a subject that starts with `$` is not sent");
    }
    let payload = fit::within(client.max_payload(), response.into_bytes().unwrap_or_default());
    if let Err(cause) = client.publish(reply, payload.into()).await {
        tracing::warn!(%cause, "a reply cannot be sent");
    }
}
