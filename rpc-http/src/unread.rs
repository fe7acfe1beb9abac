//! The body of a request that has been answered without it.

use std::mem;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use axum::body::{Body, HttpBody};
use bytes::Bytes;
use http::header::{CONNECTION, EXPECT};
use http::request::Parts;
use http::{HeaderValue, Response, Version};
use http_body_util::BodyExt;
use tokio::runtime::Handle;

use crate::pace::{self, Unwanted};

const PATIENCE: Duration = Duration::from_secs(5);

/// How to get a refusal past a body that the client may still be sending.
#[derive(Clone, Copy)]
pub(crate) enum Disposal {
    /// It is thrown away while the refusal is sent.
    Beside,
    /// Likewise, but reading it any sooner would tell a client that waits for `100 Continue` to go
    /// ahead. Since the body may never come, the connection cannot be used again.
    AfterTheHead,
    /// An HTTP/2 stream that is answered early ends in a reset, which clients report in place of
    /// the answer.
    First,
}

/// Goes into the response's extensions, which hyper drops once it has encoded the head.
#[derive(Clone, Debug)]
pub(crate) struct Unread(#[expect(dead_code, reason = "it acts when dropped")] Arc<Pending>);

#[derive(Debug)]
struct Pending(Mutex<Body>);

impl Disposal {
    pub(crate) fn of(head: &Parts) -> Self {
        match head.version {
            Version::HTTP_2 => Self::First,
            _ if head.headers.contains_key(EXPECT) => Self::AfterTheHead,
            _ => Self::Beside,
        }
    }

    pub(crate) async fn dispose(self, mut body: Body) -> Option<Unread> {
        match self {
            _ if body.is_end_stream() => {}
            Self::Beside => discard(body),
            Self::AfterTheHead => return Some(Unread(Arc::new(Pending(Mutex::new(body))))),
            Self::First => Box::pin(pace::drain(&mut body, PATIENCE)).await,
        }
        None
    }
}

impl Unread {
    pub(crate) fn attach(self, response: &mut Response<Body>) {
        response.headers_mut().insert(CONNECTION, HeaderValue::from_static("close"));
        response.extensions_mut().insert(self);
    }
}

impl Drop for Pending {
    fn drop(&mut self) {
        discard(mem::take(self.0.get_mut().unwrap_or_else(PoisonError::into_inner)));
    }
}

fn discard(mut body: Body) {
    if let Ok(runtime) = Handle::try_current() {
        runtime.spawn(async move { pace::drain(&mut body, PATIENCE).await });
    }
}

impl Unwanted for Body {
    async fn skip(&mut self) -> Option<usize> {
        Some(self.frame().await?.ok()?.data_ref().map_or(0, Bytes::len))
    }
}
