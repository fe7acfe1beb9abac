//! Another protocol on a path of its own, behind the endpoint's guards.

use std::fmt;
use std::pin::Pin;
use std::sync::Arc;

use axum::body::Body;
use axum::response::{IntoResponse, Response};
use bytes::Bytes;
use http::header::ALLOW;
use http::request::Parts;
use http::{Method, StatusCode};
use rpc_core::{Cancellation, Context, Error, async_trait};

use crate::endpoint::{Endpoint, Settings};
use crate::reply::Refusal;
use crate::server::{Busy, Connection};
use crate::{body, guard, info, route};

/// Answers the messages that are POSTed to one path. Add it with [`Endpoint::protocol`].
///
/// ```
/// use rpc_core::{Context, Responder, async_trait};
/// use rpc_http::{Answer, Bytes, Endpoint, Protocol};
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
/// # Ok::<_, rpc_core::BuildError>(())
/// ```
#[async_trait]
pub trait Protocol: Send + Sync + 'static {
    /// Answers a message that the guards have let in.
    ///
    /// `context` holds the [`HttpInfo`](crate::HttpInfo), the caller's identity if there is one, and a
    /// [`Cancellation`] that fires if the client goes before the answer is given. The future is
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
    response: Response,
    work: Option<Pin<Box<dyn Future<Output = ()> + Send>>>,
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

impl Endpoint {
    /// Serves `protocol` at `path`, such as `/mcp`, under this endpoint's origin check, tokens and
    /// limits. The path is counted from the root, and hides a route of the endpoint's own.
    ///
    /// Only POST is allowed there. A wrong token gets 401 as a missing one does, which is what
    /// clients of bearer tokens expect.
    pub fn protocol(self, path: impl AsRef<str>, protocol: impl Protocol) -> Self {
        let path = format!("/{}", path.as_ref().trim_matches('/'));
        self.change(|settings| {
            settings.protocols.retain(|mounted| mounted.path != path);
            settings.protocols.push(Mounted { path, protocol: Arc::new(protocol) });
        })
    }
}

#[derive(Clone)]
pub(crate) struct Mounted {
    path: String,
    protocol: Arc<dyn Protocol>,
}

impl Mounted {
    pub(crate) fn find<'a>(all: &'a [Self], path: &str) -> Option<&'a Self> {
        all.iter().find(|it| matches!(path.strip_prefix(&it.path), Some("" | "/")))
    }

    /// The paths that [`find`](Self::find) knows it by.
    pub(crate) fn paths(&self) -> [String; 2] {
        [self.path.clone(), format!("{}/", self.path)]
    }

    /// Answers a request whose origin has been checked.
    pub(crate) async fn answer(
        &self,
        settings: &Settings,
        mut head: Parts,
        body: &mut Body,
        connection: Option<&Arc<Connection>>,
        cancellation: Cancellation,
    ) -> Result<Response, Refusal> {
        if let Some(preflight) = guard::preflight(&head) {
            return Ok(preflight);
        }
        let context = settings.access.admit(&mut head).await.map_err(Refusal::challenging)?;
        if head.method != Method::POST {
            let message = "Invalid request: send messages with POST";
            let refusal =
                Refusal::new(StatusCode::METHOD_NOT_ALLOWED, Error::INVALID_REQUEST, message);
            return Ok(([(ALLOW, "POST")], self.refuse(refusal)).into_response());
        }
        let place = route::take_a_place(settings)?;
        let message = body::read(settings, &head, body).await?;
        let context =
            info::describe(context, head, connection, &settings.proxies).with(cancellation);
        let Answer { response, work } = self.protocol.answer(message, context).await;
        if let Some(work) = work {
            let busy = connection.cloned().map(Busy::new);
            let deadline = connection.map(|it| it.deadline.clone()).unwrap_or_default();
            tokio::spawn(async move {
                let _held = (place, busy);
                deadline.run_until_cancelled(work).await;
            });
        }
        Ok(response)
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
