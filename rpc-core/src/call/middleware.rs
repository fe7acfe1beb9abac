use std::fmt;
use std::sync::OnceLock;

use async_trait::async_trait;
use futures_util::future::BoxFuture;

use super::{Dispatcher, Watch, handler};
use crate::error::catch;
use crate::request::DIRECTIVE_PREFIX;
use crate::telemetry::Meter;
use crate::{Cancellation, Context, Error, Output, SingleRequest};

/// Code that runs around each call, in a batch too. It can read and change the request and the
/// result, add to the context, or refuse.
///
/// ```
/// use rpc_method::{Context, Error, Middleware, Next, Output, SingleRequest, async_trait};
///
/// struct ReadOnly;
///
/// #[async_trait]
/// impl Middleware for ReadOnly {
///     async fn call(
///         &self,
///         request: SingleRequest<'_>,
///         context: &Context,
///         next: Next<'_>,
///     ) -> Result<Output, Error> {
///         if request.method().ends_with(".delete") {
///             return Err(Error::new(4030, "This server is read-only"));
///         }
///         next.run(request, context).await
///     }
/// }
/// ```
///
/// A handler's panic, timeout or cancellation comes back from [`Next::run`] as an error. The time
/// limit covers the middleware too: once it has passed, one that waits any further is dropped.
#[async_trait]
pub trait Middleware: Send + Sync + 'static {
    /// Answers the call, usually by way of `next`.
    async fn call(
        &self,
        request: SingleRequest<'_>,
        context: &Context,
        next: Next<'_>,
    ) -> Result<Output, Error>;

    /// The `$rpc.` param that this middleware acts on, if it is for one.
    ///
    /// Such a middleware sees only calls that have the param, and must
    /// [remove](SingleRequest::remove_param) it. It runs outside all others and outside the time
    /// limit, and its calls are not cancelled. Of two for one param, the first added takes it. This
    /// is read once, when the middleware is added.
    fn directive(&self) -> Option<&'static str> {
        None
    }
}

/// A responder's middleware, outermost first.
#[derive(Default)]
pub(crate) struct Layers {
    directives: Vec<(&'static str, Box<dyn Middleware>)>,
    ordinary: Vec<Box<dyn Middleware>>,
}

impl Layers {
    pub(crate) fn push(&mut self, middleware: Box<dyn Middleware>) {
        match middleware.directive() {
            Some(directive) => self.directives.push((directive, middleware)),
            None => self.ordinary.push(middleware),
        }
    }

    /// The layers that would silently never run.
    pub(crate) fn mistakes(&self) -> impl Iterator<Item = String> {
        let names = self.directives.iter().map(|(name, _)| name);
        names
            .filter(|name| !name.starts_with(DIRECTIVE_PREFIX))
            .map(|name| format!("the directive {name:?} must start with {DIRECTIVE_PREFIX:?}"))
    }

    #[inline]
    pub(super) fn wraps_every_call(&self) -> bool {
        !self.ordinary.is_empty()
    }

    /// The first layer at or after `from` whose directive `request` has.
    pub(super) fn directive_for(&self, request: &SingleRequest<'_>, from: usize) -> Option<usize> {
        (from..self.directives.len())
            .find(|&index| request.directives().any(|name| name == self.directives[index].0))
    }
}

/// The rest of a call's way: the inner middleware, and then the handler. Running it again retries.
#[derive(Clone, Copy)]
pub struct Next<'a> {
    dispatcher: &'a Dispatcher,
    position: Position<'a>,
}

/// The index of the next layer of each kind, and what the way on from there needs.
#[derive(Clone, Copy)]
enum Position<'a> {
    Directive(usize, Option<&'a Cancellation>, Option<&'a OnceLock<Output>>),
    Ordinary(usize, &'a Watch),
}

impl<'a> Next<'a> {
    pub(super) fn outermost(
        dispatcher: &'a Dispatcher,
        cancellation: Option<&'a Cancellation>,
        witness: Option<&'a OnceLock<Output>>,
    ) -> Self {
        Self { dispatcher, position: Position::Directive(0, cancellation, witness) }
    }

    /// Enters the ordinary middleware. Each has a box of its own, which the handler shares with the
    /// last of them.
    pub(super) fn first_ordinary(
        dispatcher: &'a Dispatcher,
        watch: &'a Watch,
        request: SingleRequest<'a>,
        context: &'a Context,
    ) -> BoxFuture<'a, Result<Output, Error>> {
        let next = Self { dispatcher, position: Position::Ordinary(1, watch) };
        match dispatcher.layers.ordinary.first() {
            Some(middleware) => catch(|| Ok(middleware.call(request, context, next)))
                .unwrap_or_else(|panicked| Box::pin(async { Err(panicked) })),
            None => {
                Box::pin(async move { handler::run(dispatcher, &request, context, watch).await })
            }
        }
    }

    /// Passes the call on.
    ///
    /// # Errors
    ///
    /// Whichever error the caller would be sent.
    pub async fn run(self, request: SingleRequest<'_>, context: &Context) -> Result<Output, Error> {
        let Self { dispatcher, position } = self;
        let Layers { directives, ordinary } = &dispatcher.layers;
        let (middleware, position) = match position {
            Position::Ordinary(index, watch) => match ordinary.get(index) {
                Some(middleware) => (middleware, Position::Ordinary(index + 1, watch)),
                None => return handler::run(dispatcher, &request, context, watch).await,
            },
            Position::Directive(from, cancellation, witness) => {
                let Some(index) = dispatcher.layers.directive_for(&request, from) else {
                    let watched = dispatcher.watched(request, context, cancellation, witness);
                    return Box::pin(watched).await;
                };
                (&directives[index].1, Position::Directive(index + 1, cancellation, witness))
            }
        };
        middleware.call(request, context, Self { dispatcher, position }).await
    }

    /// Tells whether the method exists, the caller has its scope and the params fit it, without
    /// running it or any middleware. Code that puts a call off can refuse a bad one first.
    ///
    /// # Errors
    ///
    /// The error that running the call would give for one of those reasons.
    pub fn check(self, request: &SingleRequest<'_>, context: &Context) -> Result<(), Error> {
        handler::rehearse(&self.dispatcher.table, request, context)
    }

    /// What a middleware makes its own metrics with.
    #[doc(hidden)]
    pub fn meter(self) -> &'a Meter {
        &self.dispatcher.meter
    }
}

impl fmt::Debug for Next<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Next").finish_non_exhaustive()
    }
}
