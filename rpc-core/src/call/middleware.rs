use std::fmt;
use std::pin::pin;

use async_trait::async_trait;

use super::{Watch, contain, handler, log_cause};
use crate::{Context, Error, Output, Responder, SingleRequest};

/// Code that runs around each call, in a batch too. It can read and change the request and the
/// result, add to the context, or refuse.
///
/// ```
/// use rpc_core::{Context, Error, Middleware, Next, Output, SingleRequest, async_trait};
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
    responder: &'a Responder,
    watch: &'a Watch<'a>,
    position: Position,
}

#[derive(Clone, Copy, Debug)]
enum Position {
    Directive(usize),
    Ordinary(usize),
}

impl<'a> Next<'a> {
    pub(super) fn outermost(responder: &'a Responder, watch: &'a Watch<'a>) -> Self {
        Self { responder, watch, position: Position::Directive(0) }
    }

    /// Passes the call on.
    ///
    /// # Errors
    ///
    /// Whichever error the caller would be sent.
    pub async fn run(self, request: SingleRequest<'_>, context: &Context) -> Result<Output, Error> {
        let layers = &self.responder.inner.layers;
        let from = match self.position {
            Position::Ordinary(index) => return self.ordinary(index, request, context).await,
            Position::Directive(from) => from,
        };
        if let Some(index) = layers.directive_for(&request, from) {
            let next = Self { position: Position::Directive(index + 1), ..self };
            return layers.directives[index].1.call(request, context, next).await;
        }
        let (watch, id) = (self.watch.renewed(), request.id().cloned());
        if layers.wraps_every_call() {
            let entry = self.responder.inner.table.find(request.method());
            watch.apply_limit_of(self.responder, entry);
        }
        let inner = pin!(Next { watch: &watch, ..self }.ordinary(0, request, context));
        watch.over(pin!(contain(inner)), id.as_ref()).await.map_err(log_cause)
    }

    /// Tells whether the method exists, the caller has its scope and the params fit it, without
    /// running it or any middleware. Code that puts a call off can refuse a bad one first.
    ///
    /// # Errors
    ///
    /// The error that running the call would give for one of those reasons.
    pub fn check(self, request: &SingleRequest<'_>, context: &Context) -> Result<(), Error> {
        handler::rehearse(self.responder, request, context)
    }

    async fn ordinary(
        self,
        index: usize,
        request: SingleRequest<'_>,
        context: &Context,
    ) -> Result<Output, Error> {
        match self.responder.inner.layers.ordinary.get(index) {
            Some(middleware) => {
                let next = Self { position: Position::Ordinary(index + 1), ..self };
                middleware.call(request, context, next).await
            }
            None => handler::run(self.responder, request, context, self.watch).await,
        }
    }
}

impl fmt::Debug for Next<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Next").field("position", &self.position).finish_non_exhaustive()
    }
}
