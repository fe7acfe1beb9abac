use std::fmt;
use std::sync::Arc;

use axum::extract::{FromRef, FromRequest};
use bytes::Bytes;
use http::HeaderValue;
use rpc_core::{Context, InvalidRequest, Request, Response};
use tokio::sync::OwnedSemaphorePermit;

use crate::outlast::Outlast;
use crate::reply::Refusal;
use crate::settings::Settings;
use crate::unread::Disposal;
use crate::{Endpoint, RpcResponse, body, info};

/// An axum extractor for a JSON-RPC message, for a handler of your own.
///
/// The router's state must hold an [`Endpoint`], whose origin check, tokens and limits apply as
/// they would on its own path.
///
/// ```
/// use axum::{Router, routing::post};
/// use rpc_method::http::{Endpoint, RpcRequest, RpcResponse};
/// use rpc_method::{Error, Request, Responder};
///
/// async fn no_batches(request: RpcRequest) -> RpcResponse {
///     if let Ok(batch @ Request::Batch(_)) = request.parse() {
///         return request.reply(batch.refuse(Error::new(4000, "One call at a time")));
///     }
///     request.respond().await
/// }
///
/// let endpoint = Endpoint::new(Responder::builder().build()?);
/// let app: Router = Router::new().route("/rpc", post(no_batches)).with_state(endpoint);
/// # Ok::<_, rpc_method::BuildError>(())
/// ```
pub struct RpcRequest {
    settings: Arc<Settings>,
    message: Bytes,
    context: Context,
    allowed_origin: Option<HeaderValue>,
    place: OwnedSemaphorePermit,
}

impl RpcRequest {
    /// The message, inflated if it came compressed.
    pub fn as_bytes(&self) -> &[u8] {
        &self.message
    }

    /// Reads the message without running it.
    ///
    /// # Errors
    ///
    /// If it is not JSON, no request, or over a limit.
    pub fn parse(&self) -> Result<Request<'_>, InvalidRequest> {
        self.settings.responder.parse(&self.message)
    }

    /// What the calls will see: the [`HttpInfo`](crate::HttpInfo), and the caller's identity if there is one.
    pub fn context(&self) -> &Context {
        &self.context
    }

    /// Adds `value` to the context.
    #[must_use]
    pub fn with<T: Send + Sync + 'static>(self, value: T) -> Self {
        Self { context: self.context.with(value), ..self }
    }

    /// Runs the message. If the client goes, its notifications and callbacks still run to their end.
    pub async fn respond(self) -> RpcResponse {
        let Self { settings, message, context, allowed_origin, place } = self;
        let response = Outlast::new(|cancellation| async move {
            let (_place, context) = (place, context.with(cancellation));
            settings.reply(settings.responder.respond_with(message, &context).await)
        });
        response.await.for_origin(allowed_origin)
    }

    /// Answers with a response of your own, under the endpoint's status and CORS settings.
    pub fn reply(&self, response: Response) -> RpcResponse {
        self.settings.reply(response).for_origin(self.allowed_origin.clone())
    }
}

impl<S: Sync> FromRequest<S> for RpcRequest
where
    Endpoint: FromRef<S>,
{
    type Rejection = RpcResponse;

    async fn from_request(request: axum::extract::Request, state: &S) -> Result<Self, RpcResponse> {
        let Endpoint { settings } = Endpoint::from_ref(state);
        let (mut head, mut body) = request.into_parts();
        let mut allowed_origin = None;
        let admitted = async {
            allowed_origin = settings.origins.check(&head, None)?;
            let context = settings.access.admit(&mut head).await?;
            let place = settings.take_a_place()?;
            Ok::<_, Refusal>((context, place, body::read(&settings, &head, &mut body).await?))
        };
        match admitted.await {
            Ok((context, place, message)) => {
                let context = info::describe(context, &mut head, None, &settings.proxies);
                Ok(Self { settings, message, context, allowed_origin, place })
            }
            Err(refusal) => {
                settings.responder.meter().refused(refusal.error.code());
                let unread = Disposal::of(&head).dispose(body).await;
                Err(RpcResponse::from(refusal).for_origin(allowed_origin).leaving(unread))
            }
        }
    }
}

impl fmt::Debug for RpcRequest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("RpcRequest").field("len", &self.message.len()).finish_non_exhaustive()
    }
}
