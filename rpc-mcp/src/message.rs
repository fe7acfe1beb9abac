//! What the protocol adds to JSON-RPC's messages, and what it takes away.

use std::borrow::Cow;

use rpc_core::{Error, Id, Output, Params, Request, Responder, SingleRequest, SingleResponse};
use serde_json::json;

/// One request or notification. `Err` is the reply to anything else.
pub(crate) fn parse<'a>(
    responder: &Responder,
    message: &'a [u8],
) -> Result<SingleRequest<'a>, Vec<u8>> {
    let invalid = |why: &str| {
        refusal(&Id::NULL, Error::new(Error::INVALID_REQUEST, format!("Invalid request: {why}")))
    };
    match responder.parse(message) {
        Ok(Request::Single(request)) if request.id().is_some_and(Id::is_null) => {
            Err(invalid(r#""id" must be a string or an integer"#))
        }
        Ok(Request::Single(request)) => Ok(request),
        Ok(Request::Batch(_)) => Err(invalid("the Model Context Protocol has no batches")),
        Err(invalid) => Err(refusal(invalid.id(), invalid.error().clone())),
    }
}

/// The call that a notification cancels, if it is of that kind.
pub(crate) fn cancelled_by(notification: &SingleRequest<'_>) -> Option<Id<'static>> {
    let is_cancel = notification.method() == "notifications/cancelled";
    is_cancel.then(|| notification.params().get("requestId").ok()).flatten()
}

pub(crate) fn reply(id: &Id<'_>, outcome: Result<Output, Error>) -> Vec<u8> {
    SingleResponse::new(id, outcome).into_bytes()
}

/// The reply for an error that a plain JSON-RPC layer made. Here an id that is not known is left
/// out, and the codes that JSON-RPC leaves to servers are taken: -32002 is a missing resource.
pub(crate) fn refusal(id: &Id<'_>, error: Error) -> Vec<u8> {
    let error = match error.code() {
        -32099..=-32000 => {
            let recoded = Error::new(Error::INVALID_REQUEST, error.message().to_owned());
            error.data().into_iter().fold(recoded, Error::with_data)
        }
        _ => error,
    };
    match id.is_null() {
        true => json!({ "jsonrpc": "2.0", "error": error }).to_string().into_bytes(),
        false => reply(id, Err(error)),
    }
}

/// The client's text, cut if it is too long to repeat in an error.
pub(crate) fn excerpt(text: &str) -> &str {
    &text[..text.floor_char_boundary(160)]
}

/// The params of every request that is served.
pub(crate) struct Fields<'a> {
    pub(crate) name: Option<Cow<'a, str>>,
    /// Arguments that are no object are the call's fault, and not the message's.
    pub(crate) arguments: Result<Option<Params<'a>>, Error>,
    pub(crate) cursor: Option<Cow<'a, str>>,
    pub(crate) protocol_version: Option<Cow<'a, str>>,
    pub(crate) meta: Meta<'a>,
}

pub(crate) struct Meta<'a> {
    pub(crate) version: Option<Cow<'a, str>>,
    pub(crate) capabilities: Option<Params<'a>>,
    pub(crate) progress_token: Option<Id<'static>>,
    pub(crate) traceparent: Option<Cow<'a, str>>,
    pub(crate) tracestate: Option<Cow<'a, str>>,
}

impl<'a> Fields<'a> {
    pub(crate) fn of(request: &'a SingleRequest<'_>) -> Result<Self, Error> {
        let [name, arguments, meta, cursor, protocol_version] =
            request.params().pick(["name", "arguments", "_meta", "cursor", "protocolVersion"])?;
        let [version, capabilities, progress_token, traceparent, tracestate] = meta.pick([
            "io.modelcontextprotocol/protocolVersion",
            "io.modelcontextprotocol/clientCapabilities",
            "progressToken",
            "traceparent",
            "tracestate",
        ])?;
        Ok(Self {
            name: name.text()?,
            arguments: arguments.object(),
            cursor: cursor.text()?,
            protocol_version: protocol_version.text()?,
            meta: Meta {
                version: version.text()?,
                capabilities: capabilities.object()?,
                progress_token: progress_token.parse()?,
                traceparent: traceparent.text()?,
                tracestate: tracestate.text()?,
            },
        })
    }
}
