//! Keeps pages on other sites out, unless they are on the allow-list.
//!
//! Any `Content-Type` is accepted, so a page can POST here with no preflight. What it cannot do is
//! leave out or forge `Origin`.

use axum::response::{IntoResponse, Response};
use http::header::{
    ACCESS_CONTROL_ALLOW_HEADERS, ACCESS_CONTROL_ALLOW_METHODS, ACCESS_CONTROL_ALLOW_ORIGIN,
    ACCESS_CONTROL_MAX_AGE, ACCESS_CONTROL_REQUEST_HEADERS, ACCESS_CONTROL_REQUEST_METHOD, HOST,
    ORIGIN, VARY,
};
use http::request::Parts;
use http::{HeaderMap, HeaderValue, Method, StatusCode};
use rpc_core::Error;

use super::origin::{InvalidOrigin, Origin};
use crate::connection::Connection;
use crate::info::peer_in;
use crate::reply::Refusal;

#[derive(Clone, Debug, Default)]
pub(crate) struct Origins {
    any: bool,
    listed: Vec<Origin>,
}

impl Origins {
    pub(crate) fn allow(&mut self, text: &str) -> Result<(), InvalidOrigin> {
        match Origin::parse(text) {
            Some(origin) => self.listed.push(origin),
            None if text == "*" => self.any = true,
            None => return Err(InvalidOrigin(text.to_owned())),
        }
        Ok(())
    }

    /// Gives the origin if it is one of the list's, which the reply must then name.
    pub(crate) fn check(
        &self,
        head: &Parts,
        connection: Option<&Connection>,
    ) -> Result<Option<HeaderValue>, Refusal> {
        let Some(header) = head.headers.get(ORIGIN) else { return Ok(None) };
        match header.to_str().ok().and_then(Origin::parse) {
            _ if self.any => Ok(Some(header.clone())),
            Some(origin) if self.listed.contains(&origin) => Ok(Some(header.clone())),
            Some(origin) if is_own(&origin, head, connection) => Ok(None),
            _ => Err(Refusal::from(Error::new(
                Error::FORBIDDEN,
                format!("Forbidden: the origin {header:?} is not in the server's `allow_origins`"),
            ))),
        }
    }

    /// Adds the headers that let `allowed` read the reply.
    pub(crate) fn mark(&self, headers: &mut HeaderMap, allowed: Option<HeaderValue>) {
        if self.any || !self.listed.is_empty() {
            headers.append(VARY, HeaderValue::from_static("Origin"));
            headers.extend(allowed.map(|origin| (ACCESS_CONTROL_ALLOW_ORIGIN, origin)));
        }
    }
}

fn is_own(origin: &Origin, head: &Parts, connection: Option<&Connection>) -> bool {
    let host = head.uri.authority().map(|authority| authority.as_str());
    let host = host.or_else(|| head.headers.get(HOST)?.to_str().ok());
    // In an axum app the listener is out of sight. Only a peer elsewhere shows that it is public.
    let is_public = match connection {
        Some(connection) => !connection.listens_on_loopback,
        None => peer_in(head).is_some_and(|peer| !peer.ip().to_canonical().is_loopback()),
    };
    host.is_some_and(|host| origin.is_served_by(host)) && (is_public || origin.cannot_be_rebound())
}

/// The answer to a CORS preflight, if the request is one. Its origin has been checked.
pub(crate) fn preflight(head: &Parts) -> Option<Response> {
    let has = |name| head.headers.contains_key(name);
    if head.method != Method::OPTIONS || !has(ORIGIN) || !has(ACCESS_CONTROL_REQUEST_METHOD) {
        return None;
    }
    let always = [(ACCESS_CONTROL_ALLOW_METHODS, "GET, POST"), (ACCESS_CONTROL_MAX_AGE, "7200")];
    let asked = head.headers.get(ACCESS_CONTROL_REQUEST_HEADERS);
    let asked = asked.map(|names| [(ACCESS_CONTROL_ALLOW_HEADERS, names.clone())]);
    Some((StatusCode::NO_CONTENT, always, asked, ()).into_response())
}
