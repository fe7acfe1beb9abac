//! From the core's response to an HTTP one.

use std::borrow::Cow;

use axum::body::Body;
use axum::response::IntoResponse;
use http::header::{
    ACCESS_CONTROL_ALLOW_ORIGIN, CONNECTION, CONTENT_TYPE, RETRY_AFTER, VARY, WWW_AUTHENTICATE,
};
use http::{HeaderName, HeaderValue, StatusCode};
use rpc_core::{Error, Lease, Response};

use crate::held;
use crate::unread::Unread;

/// A JSON-RPC response with its HTTP status, for an axum handler to return.
#[derive(Debug)]
#[must_use = "the caller is waiting for it"]
pub struct RpcResponse {
    status: StatusCode,
    response: Response,
    allowed_origin: Option<HeaderValue>,
    lease: Option<Lease>,
    unread: Option<Unread>,
}

impl RpcResponse {
    /// The status that it is sent with.
    pub fn status(&self) -> StatusCode {
        self.status
    }

    /// The JSON-RPC response.
    pub fn response(&self) -> &Response {
        &self.response
    }

    pub(crate) fn for_origin(self, allowed_origin: Option<HeaderValue>) -> Self {
        Self { allowed_origin, ..self }
    }

    pub(crate) fn leaving(self, unread: Option<Unread>) -> Self {
        Self { unread, ..self }
    }

    /// The header that tells the client what to do about the status.
    fn advice(&self) -> Option<(HeaderName, HeaderValue)> {
        let error = || match &self.response {
            Response::Single(single) => single.error(),
            _ => None,
        };
        let fixed = |name, value| Some((name, HeaderValue::from_static(value)));
        match self.status {
            StatusCode::UNAUTHORIZED if error().is_some_and(|it| it.code() == Error::FORBIDDEN) => {
                fixed(WWW_AUTHENTICATE, r#"Bearer error="invalid_token""#)
            }
            StatusCode::UNAUTHORIZED => fixed(WWW_AUTHENTICATE, "Bearer"),
            StatusCode::PAYLOAD_TOO_LARGE | StatusCode::REQUEST_TIMEOUT => {
                fixed(CONNECTION, "close")
            }
            StatusCode::TOO_MANY_REQUESTS => {
                let millis = error()?.data()?["retry_after_ms"].as_u64()?;
                Some((RETRY_AFTER, millis.div_ceil(1000).into()))
            }
            _ => None,
        }
    }
}

/// Gives it the default status, 200. [`RpcRequest::reply`](crate::RpcRequest::reply) follows an
/// endpoint's settings instead.
impl From<Response> for RpcResponse {
    fn from(response: Response) -> Self {
        Statuses::default().apply(response, None)
    }
}

impl IntoResponse for RpcResponse {
    fn into_response(self) -> axum::response::Response {
        let advice = self.advice();
        let body = self.response.into_bytes().map(|bytes| match self.lease {
            Some(lease) => held::with(bytes, lease),
            None => bytes.into(),
        });
        let has_body = body.is_some();
        let mut reply = http::Response::new(body.map_or_else(Body::empty, Body::from));
        *reply.status_mut() = self.status;
        if let Some((name, value)) = advice {
            reply.headers_mut().insert(name, value);
        }
        let mut add =
            |name, value| reply.headers_mut().insert(name, HeaderValue::from_static(value));
        if has_body {
            // Without a charset, which one common client takes for another type.
            add(CONTENT_TYPE, "application/json");
        }
        if let Some(origin) = self.allowed_origin {
            add(VARY, "Origin");
            reply.headers_mut().insert(ACCESS_CONTROL_ALLOW_ORIGIN, origin);
        }
        if let Some(unread) = self.unread {
            unread.attach(&mut reply);
        }
        reply
    }
}

/// Which status each kind of response gets.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Statuses {
    pub(crate) notification: StatusCode,
    pub(crate) errors: bool,
}

impl Statuses {
    pub(crate) fn apply(self, response: Response, lease: Option<Lease>) -> RpcResponse {
        let status = match &response {
            Response::Empty => self.notification,
            Response::Single(single) if self.errors => {
                single.error().map_or(StatusCode::OK, status_of)
            }
            _ => StatusCode::OK,
        };
        RpcResponse { status, response, allowed_origin: None, lease, unread: None }
    }
}

fn status_of(error: &Error) -> StatusCode {
    match error.code() {
        Error::PARSE_ERROR | Error::INVALID_REQUEST | Error::INVALID_PARAMS => {
            StatusCode::BAD_REQUEST
        }
        Error::METHOD_NOT_FOUND => StatusCode::NOT_FOUND,
        Error::UNAUTHENTICATED => StatusCode::UNAUTHORIZED,
        Error::FORBIDDEN => StatusCode::FORBIDDEN,
        Error::RATE_LIMITED => StatusCode::TOO_MANY_REQUESTS,
        _ => StatusCode::INTERNAL_SERVER_ERROR,
    }
}

/// A request that is turned away before the responder sees it. Its body is still a JSON-RPC error.
#[derive(Clone, Debug)]
pub(crate) struct Refusal {
    pub(crate) status: StatusCode,
    pub(crate) error: Error,
}

impl Refusal {
    pub(crate) fn new(
        status: StatusCode,
        code: i32,
        message: impl Into<Cow<'static, str>>,
    ) -> Self {
        Self { status, error: Error::new(code, message) }
    }

    /// For a request that has not run, and may find room later.
    pub(crate) fn unavailable(error: Error) -> Self {
        Self { status: StatusCode::SERVICE_UNAVAILABLE, error }
    }

    /// Turns the 403 for a wrong token into the 401 that asks for another.
    pub(crate) fn challenging(mut self) -> Self {
        if self.status == StatusCode::FORBIDDEN {
            self.status = StatusCode::UNAUTHORIZED;
        }
        self
    }
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        Self { status: status_of(&error), error }
    }
}

impl From<Refusal> for RpcResponse {
    fn from(Refusal { status, error }: Refusal) -> Self {
        Self { status, response: error.into(), allowed_origin: None, lease: None, unread: None }
    }
}

impl IntoResponse for Refusal {
    fn into_response(self) -> axum::response::Response {
        RpcResponse::from(self).into_response()
    }
}
