//! The way in: a message goes from here to `request`, then `batch` or `call`, then `response`.

mod builder;
mod metrics;
mod settings;

use std::fmt;
use std::sync::{Arc, OnceLock};

pub use builder::Builder;
use settings::Settings;

use crate::call::{self, Direct, Layers, ThreadPool};
use crate::response::{Draft, Sink};
use crate::table::Table;
use crate::{Catalogue, Context, Id, InvalidRequest, Request, Response, batch, request};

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
        match self.parse(&message) {
            Ok(request) => self.execute(request, context).await,
            Err(invalid) => invalid.into(),
        }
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
        // The long ways are boxed, which keeps this future small for the short one.
        let request = match request {
            Request::Single(request) => request,
            Request::Batch(batch) => return Box::pin(batch::answer(self, batch, context)).await,
        };
        let (cancellation, is_call) = (context.get(), request.id().is_some());
        let sink = Sink::for_result_of(&request, self);
        let mut draft = Draft::new(sink, request.id().unwrap_or(&Id::NULL));
        let written = match Direct::to(self, &request, cancellation) {
            Some(call) if call.is_sync() => call.run_sync(context, &mut draft.sink),
            Some(call) => call.run(context, cancellation, &mut draft.sink).await,
            None => {
                let cancellation = cancellation.filter(|_| !call::runs_to_its_end(self, &request));
                let outcome =
                    Box::pin(call::answer(self, request, context, cancellation, None)).await;
                outcome.and_then(|output| draft.sink.copy(output.as_bytes()))
            }
        };
        if is_call { Response::Single(draft.finish(written)) } else { Response::Empty }
    }

    /// The longest message in bytes. A transport should stop reading one that grows past it.
    pub fn max_request_size(&self) -> usize {
        self.inner.settings.rules.max_size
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
