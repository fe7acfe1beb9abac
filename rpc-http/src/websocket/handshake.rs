//! The opening handshake: RFC 6455 over HTTP/1.1, and RFC 8441 over HTTP/2.

use axum::response::{IntoResponse, Response};
use base64::Engine;
use base64::engine::general_purpose::{STANDARD, URL_SAFE_NO_PAD};
use http::header::{
    CONNECTION, SEC_WEBSOCKET_ACCEPT, SEC_WEBSOCKET_KEY, SEC_WEBSOCKET_PROTOCOL,
    SEC_WEBSOCKET_VERSION, UPGRADE,
};
use http::request::Parts;
use http::{HeaderMap, HeaderName, HeaderValue, Method, StatusCode};
use hyper::ext::Protocol;
use hyper::upgrade::OnUpgrade;
use rpc_core::Error;

use crate::reply::Refusal;

const VERSION: &str = "13";
const SUBPROTOCOL: &str = "jsonrpc";
/// A browser cannot set headers on a WebSocket, so it offers its token as a subprotocol.
const TOKEN_PREFIX: &[u8] = b"token.";
const KEY_SUFFIX: &[u8] = b"258EAFA5-E914-47DA-95CA-C5AB0DC85B11";

pub(super) fn is_asked_for(head: &Parts) -> bool {
    match head.method {
        Method::GET => lists(&head.headers, UPGRADE, "websocket"),
        Method::CONNECT => head.extensions.get() == Some(&Protocol::from_static("websocket")),
        _ => false,
    }
}

/// The token among the subprotocols, which is then kept out of the log of whoever prints headers.
pub(super) fn token(headers: &mut HeaderMap) -> Result<Option<Vec<u8>>, Refusal> {
    for (_, value) in headers.iter_mut().filter(|(name, _)| *name == SEC_WEBSOCKET_PROTOCOL) {
        value.set_sensitive(true);
    }
    let token = items(headers, SEC_WEBSOCKET_PROTOCOL).find_map(|it| it.strip_prefix(TOKEN_PREFIX));
    token.map(|token| URL_SAFE_NO_PAD.decode(token)).transpose().map_err(|_| {
        let why = "Forbidden: the token in the subprotocol `token.…` is not unpadded base64url";
        Error::new(Error::FORBIDDEN, why).into()
    })
}

pub(super) struct Handshake {
    pub(super) reply: Response,
    /// Gives the connection once the reply has been sent.
    pub(super) upgrade: OnUpgrade,
}

impl Handshake {
    /// Fails with what is wrong with the request.
    pub(super) fn accept(head: &mut Parts) -> Result<Self, &'static str> {
        if !lists(&head.headers, SEC_WEBSOCKET_VERSION, VERSION) {
            return Err("Sec-WebSocket-Version must be 13");
        }
        let mut reply = match head.method {
            Method::CONNECT => StatusCode::OK.into_response(),
            _ => switch_protocols(&head.headers)?,
        };
        if items(&head.headers, SEC_WEBSOCKET_PROTOCOL).any(|it| it == SUBPROTOCOL.as_bytes()) {
            let selected = HeaderValue::from_static(SUBPROTOCOL);
            reply.headers_mut().insert(SEC_WEBSOCKET_PROTOCOL, selected);
        }
        let upgrade = head.extensions.remove().ok_or("this connection cannot be upgraded")?;
        Ok(Self { reply, upgrade })
    }
}

fn switch_protocols(headers: &HeaderMap) -> Result<Response, &'static str> {
    if !lists(headers, CONNECTION, "upgrade") {
        return Err("Connection must be Upgrade");
    }
    let key = headers.get(SEC_WEBSOCKET_KEY).ok_or("Sec-WebSocket-Key is missing")?;
    let digest = sha1_smol::Sha1::from([key.as_bytes(), KEY_SUFFIX].concat()).digest();
    let proof = [(SEC_WEBSOCKET_ACCEPT, STANDARD.encode(digest.bytes()))];
    let switch = [(CONNECTION, "Upgrade"), (UPGRADE, "websocket")];
    Ok((StatusCode::SWITCHING_PROTOCOLS, switch, proof, ()).into_response())
}

pub(super) fn refuse(mistake: &str) -> Response {
    let message = format!("Invalid request: no WebSocket can be opened: {mistake}");
    let refusal = Refusal::new(StatusCode::BAD_REQUEST, Error::INVALID_REQUEST, message);
    ([(SEC_WEBSOCKET_VERSION, VERSION)], refusal).into_response()
}

fn lists(headers: &HeaderMap, name: HeaderName, wanted: &str) -> bool {
    items(headers, name).any(|item| item.eq_ignore_ascii_case(wanted.as_bytes()))
}

/// The items of a header that is a list, on one line or several.
fn items(headers: &HeaderMap, name: HeaderName) -> impl Iterator<Item = &[u8]> {
    let lines = headers.get_all(name).into_iter().map(HeaderValue::as_bytes);
    lines.flat_map(|line| line.split(|&byte| byte == b',')).map(<[u8]>::trim_ascii)
}
