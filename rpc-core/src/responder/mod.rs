//! The way in: a message goes from here to `request`, then `batch` or `call`, then `response`.

mod builder;
mod settings;

use std::fmt;
use std::sync::{Arc, OnceLock};

pub use builder::Builder;
use settings::Settings;

use crate::call::{self, Layers, ThreadPool};
use crate::response::Sink;
use crate::table::Table;
use crate::{
    Cancellation, Catalogue, Context, Id, InvalidRequest, Request, Response, SingleRequest,
    SingleResponse, batch, request,
};

/// Answers JSON-RPC messages from any transport. It is cheap to clone, and needs no runtime.
///
/// ```
/// use rpc_core::{Responder, rpc_method};
///
/// #[rpc_method("double")]
/// fn double(number: i32) -> i32 {
///     number * 2
/// }
///
/// # futures::executor::block_on(async {
/// let responder = Responder::builder().build()?;
/// let response = responder.respond(r#"{"id":1,"method":"double","params":[21]}"#).await;
/// assert_eq!(response.into_bytes().unwrap(), br#"{"jsonrpc":"2.0","id":1,"result":42}"#);
/// # Ok::<_, rpc_core::BuildError>(()) }).unwrap();
/// ```
#[derive(Clone)]
pub struct Responder {
    pub(crate) inner: Arc<Inner>,
}

pub(crate) struct Inner {
    pub(crate) table: Table,
    pub(crate) layers: Layers,
    pub(crate) settings: Settings,
    pub(crate) threads: ThreadPool,
    pub(crate) catalogue: OnceLock<Catalogue>,
}

impl Responder {
    /// Starts with every annotated function that is in no group, and the built-in methods.
    pub fn builder() -> Builder {
        Builder::new(true)
    }

    /// Starts with the built-in methods alone.
    pub fn empty() -> Builder {
        Builder::new(false)
    }

    /// Answers a message. Whatever goes wrong becomes an error response.
    #[inline]
    pub fn respond(&self, message: impl AsRef<[u8]>) -> impl Future<Output = Response> {
        static NOTHING: Context = Context::new();
        self.respond_with(message, &NOTHING)
    }

    /// Answers a message whose calls can read `context`.
    pub async fn respond_with(&self, message: impl AsRef<[u8]>, context: &Context) -> Response {
        let waiting = match self.parse(&message) {
            Ok(request) => match self.answer_at_once(&request, context) {
                Some(response) => return response,
                None => Box::pin(self.answer_later(request, context)),
            },
            Err(invalid) => return invalid.into(),
        };
        waiting.await
    }

    /// Reads a message without running it.
    ///
    /// # Errors
    ///
    /// If it is not JSON, no request, or over a limit. `Response::from` makes the error's answer.
    #[inline]
    pub fn parse<'a>(
        &self,
        message: &'a (impl AsRef<[u8]> + ?Sized),
    ) -> Result<Request<'a>, InvalidRequest> {
        request::parse(message.as_ref(), &self.inner.settings.rules)
    }

    /// Runs a parsed message, and gives what [`respond_with`](Self::respond_with) would.
    pub async fn execute(&self, request: Request<'_>, context: &Context) -> Response {
        match self.answer_at_once(&request, context) {
            Some(response) => response,
            None => Box::pin(self.answer_later(request, context)).await,
        }
    }

    /// The longest message in bytes. A transport should stop reading one that grows past it.
    pub fn max_request_size(&self) -> usize {
        self.inner.settings.rules.max_size
    }

    /// Answers a lone call that has nothing to wait for, straight into the response's buffer.
    fn answer_at_once(&self, request: &Request<'_>, context: &Context) -> Option<Response> {
        let Request::Single(request) = request else { return None };
        let call = call::immediate(self, request, context.get::<Cancellation>())?;
        let sink = Sink::new(request.params().json.len(), self.inner.settings.max_response_size);
        let id = request.id().unwrap_or(&Id::NULL);
        let response = SingleResponse::write(sink, id, |sink| call.run(context, sink));
        Some(if request.id().is_some() { Response::Single(response) } else { Response::Empty })
    }

    async fn answer_later(&self, request: Request<'_>, context: &Context) -> Response {
        match request {
            Request::Single(request) => self.answer_single(request, context).await,
            Request::Batch(batch) => batch::answer(self, batch, context).await,
        }
    }

    async fn answer_single(&self, request: SingleRequest<'_>, context: &Context) -> Response {
        let id = request.id().cloned();
        let cancellation = context.get().filter(|_| !call::runs_to_its_end(self, &request));
        let outcome = call::answer(self, request, context, cancellation, None).await;
        let limit = self.inner.settings.max_response_size;
        id.map_or(Response::Empty, |id| {
            Response::Single(SingleResponse::within(limit, &id, outcome))
        })
    }
}

impl fmt::Debug for Responder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Responder")
            .field("methods", &self.inner.table.methods.len())
            .field("settings", &self.inner.settings)
            .finish_non_exhaustive()
    }
}
