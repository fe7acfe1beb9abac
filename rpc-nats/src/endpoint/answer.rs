//! From one message to its reply.

use async_nats::{Client, Message, Subject};
use rpc_core::{Context, Error, Responder, Response, Tokens, TraceParent};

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
    let header = |name: &str| info.header(name).map(str::as_bytes);
    let mut context = Context::new();
    if let Some(tokens) = tokens {
        context = context.with(tokens.verify(tokens.find(header)).await?);
    }
    if let Some(parent) = TraceParent::from_headers(header) {
        context = context.with(parent);
    }
    Ok(context.with(info))
}

/// Answers each call under its own id. A refused notification is answered too, since NATS has no
/// status to tell its empty reply from that of one that ran.
pub(super) fn refusal(responder: &Responder, payload: &[u8], error: Error) -> Response {
    match responder.parse(payload).map(|request| responder.refuse(&request, error.clone())) {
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
