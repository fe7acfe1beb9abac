//! The way in: a message goes from here to `request`, then `batch` or `call`, then `response`.

mod builder;
mod built_in;
mod metrics;
mod settings;

use std::fmt;
use std::sync::{Arc, OnceLock};

pub use builder::Builder;
use settings::Settings;

use crate::call::{Direct, Dispatcher};
use crate::response::{Draft, Sink};
use crate::subscription::Claim;
use crate::telemetry::Gauge;
use crate::{
    Budget, Catalogue, Context, Error, Id, InvalidRequest, Request, Response, Subscription,
    Subscriptions, batch, request,
};

/// Answers JSON-RPC messages from any transport. It is cheap to clone, and needs no runtime.
///
/// ```
/// use rpc_method::{Responder, rpc_method};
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
/// # Ok::<_, rpc_method::BuildError>(()) }).unwrap();
/// ```
#[derive(Clone)]
pub struct Responder {
    inner: Arc<Inner>,
}

struct Inner {
    dispatcher: Dispatcher,
    settings: Settings,
    subscriptions: Gauge,
    catalogue: OnceLock<Catalogue>,
}

impl Inner {
    fn catalogue(&self) -> &Catalogue {
        let Settings { about, batches, .. } = &self.settings;
        let describe = || Catalogue::of(&self.dispatcher.table, about, batches.references);
        self.catalogue.get_or_init(describe)
    }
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
            .inspect_err(|invalid| self.meter().refused(invalid.error.code()))
    }

    /// Runs a parsed message, and gives what [`respond_with`](Self::respond_with) would.
    pub async fn execute(&self, request: Request<'_>, context: &Context) -> Response {
        let Inner { dispatcher, settings, .. } = &*self.inner;
        let limit = settings.max_response_size;
        let request = match request {
            Request::Single(request) => request,
            Request::Batch(batch) => {
                let sizes = batch::Sizes { request: settings.rules.max_size, response: limit };
                let answer = batch::answer(dispatcher, settings.batches, sizes, batch, context);
                // Boxed, which keeps this future small for a single call.
                return Box::pin(answer).await;
            }
        };
        let (cancellation, is_call) = (context.get(), request.id().is_some());
        // The guess is that a result is about as long as its params.
        let sink = Sink::new(request.params().json.len(), limit);
        let mut draft = Draft::new(sink, request.id().unwrap_or(&Id::NULL));
        let timer = dispatcher.calls.start(request.method());
        let written = match Direct::to(dispatcher, &request, cancellation) {
            Some(call) if call.is_sync() => call.run_sync(context, &mut draft.sink),
            Some(call) => call.run(context, cancellation, &mut draft.sink).await,
            None => {
                let cancellation = cancellation.filter(|_| !dispatcher.runs_to_its_end(&request));
                let outcome = dispatcher.answer(request, context, cancellation, None).await;
                outcome.and_then(|output| draft.sink.copy(output.as_bytes()))
            }
        };
        if !is_call {
            timer.stop(written.as_ref().err().map(Error::code));
            return Response::Empty;
        }
        let response = draft.finish(written);
        timer.stop(response.error().map(Error::code));
        Response::Single(response)
    }

    /// Waits until the `blocking` calls that are running now have ended.
    ///
    /// Such a call outlives its answer if it times out or its caller leaves. A transport that
    /// shuts down waits for this, up to its deadline, so that no work is cut in half.
    #[doc(hidden)]
    pub async fn blocking_calls_ended(&self) {
        self.inner.dispatcher.threads.ended().await;
    }

    /// Describes the methods. The work is done once, when it is first asked for.
    pub fn catalogue(&self) -> &Catalogue {
        self.inner.catalogue()
    }

    /// The longest message in bytes. A transport should stop reading one that grows past it.
    pub fn max_request_size(&self) -> usize {
        self.inner.settings.rules.max_size
    }

    /// A budget of `limit` bytes for the messages of `transport`, or of one largest message if
    /// that is more.
    #[doc(hidden)]
    pub fn budget(&self, limit: usize, transport: &'static str) -> Budget {
        let (request, response) = (self.max_request_size(), self.inner.settings.max_response_size);
        let gauge = self.meter().buffered_bytes(transport);
        let largest = request.max(response);
        if limit < largest && limit != Budget::DEFAULT_LIMIT {
            tracing::warn!(
                "max_buffered_bytes is raised from {limit} to {largest}, which is one largest \
                 message; to have less, lower max_request_size and max_response_size"
            );
        }
        Budget::new(limit.max(largest), request, gauge)
    }
}

impl Subscriptions {
    /// Runs a message like [`Responder::execute`], and also gives the subscriptions that it opened.
    /// Send the response before any of their events.
    pub async fn execute(
        &self,
        responder: &Responder,
        request: Request<'_>,
        context: &Context,
    ) -> (Response, Vec<Subscription>) {
        let context = self.admit(context);
        let claim = Claim::on(&context);
        let response = responder.execute(request, &context).await;
        let mut opened = claim.opened_by(&response);
        opened.iter_mut().for_each(|it| it.count_in(&responder.inner.subscriptions));
        (response, opened)
    }
}

impl fmt::Debug for Responder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Responder")
            .field("methods", &self.inner.dispatcher.table.methods.len())
            .field("settings", &self.inner.settings)
            .finish_non_exhaustive()
    }
}
