//! Another protocol on a path of its own, behind the endpoint's guards.

use std::fmt;
use std::pin::Pin;
use std::sync::Arc;

use axum::body::Body;
use axum::response::{IntoResponse, Response};
use bytes::Bytes;
use http::StatusCode;
use rpc_core::{Context, Error, async_trait};

use crate::reply::Refusal;

/// Answers the messages that are POSTed to one path. Add it with [`Endpoint::protocol`](crate::Endpoint::protocol).
///
/// ```
/// use rpc_method::http::{Answer, Bytes, Endpoint, Protocol};
/// use rpc_method::{Context, Responder, async_trait};
///
/// struct Echo;
///
/// #[async_trait]
/// impl Protocol for Echo {
///     async fn answer(&self, message: Bytes, _: Context) -> Answer {
///         Answer::new(message)
///     }
/// }
///
/// let endpoint = Endpoint::new(Responder::builder().build()?).protocol("/echo", Echo);
/// # Ok::<_, rpc_method::BuildError>(())
/// ```
#[async_trait]
pub trait Protocol: Send + Sync + 'static {
    /// Answers a message that the guards have let in.
    ///
    /// `context` holds the [`HttpInfo`](crate::HttpInfo), the caller's identity if there is one, and a
    /// [`Cancellation`](rpc_core::Cancellation) that fires if the client goes before the answer is given. The future is
    /// polled to its end even then.
    async fn answer(&self, message: Bytes, context: Context) -> Answer;

    /// The JSON body for a request that the guards turn away with `status`. By default it is
    /// `error` as a JSON-RPC response.
    fn refusal(&self, status: StatusCode, error: Error) -> Vec<u8> {
        let _ = status;
        rpc_core::Response::from(error).into_bytes().unwrap_or_default()
    }
}

/// A [`Protocol`]'s HTTP response.
#[must_use = "the caller is waiting for it"]
pub struct Answer {
    pub(crate) response: Response,
    pub(crate) work: Option<Pin<Box<dyn Future<Output = ()> + Send>>>,
}

impl Answer {
    /// An answer whose work is done.
    pub fn new(response: impl IntoResponse) -> Self {
        Self { response: response.into_response(), work: None }
    }

    /// An answer whose body is still being fed by `work`.
    ///
    /// That runs in a task of its own, and until it ends the request counts as running: under the
    /// caps, for the idle timeout and at shutdown. So it must not wait for the client to read.
    pub fn streaming(
        response: impl IntoResponse,
        work: impl Future<Output = ()> + Send + 'static,
    ) -> Self {
        Self { response: response.into_response(), work: Some(Box::pin(work)) }
    }
}

impl fmt::Debug for Answer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Answer").field("status", &self.response.status()).finish_non_exhaustive()
    }
}

#[derive(Clone)]
pub(crate) struct Mounted {
    pub(crate) path: String,
    pub(crate) protocol: Arc<dyn Protocol>,
}

impl Mounted {
    pub(crate) fn find<'a>(all: &'a [Self], path: &str) -> Option<&'a Self> {
        all.iter().find(|it| matches!(path.strip_prefix(&it.path), Some("" | "/")))
    }

    /// The paths that [`find`](Self::find) knows it by.
    pub(crate) fn paths(&self) -> [String; 2] {
        [self.path.clone(), format!("{}/", self.path)]
    }

    /// The endpoint's status and headers, with the protocol's body.
    pub(crate) fn refuse(&self, refusal: Refusal) -> Response {
        let body = self.protocol.refusal(refusal.status, refusal.error.clone());
        refusal.into_response().map(|_| Body::from(body))
    }
}

impl fmt::Debug for Mounted {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Protocol").field(&self.path).finish()
    }
}
