use std::any::TypeId;
use std::fmt;
use std::panic::Location;
use std::sync::{Arc, OnceLock};

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::{Inner, Settings, built_in};
use crate::call::{Dispatcher, Layers, ThreadPool};
use crate::subscription::UNSUBSCRIBE;
use crate::table::{Declaration, Provided, Selection};
use crate::telemetry::{CallMeter, Meter};
use crate::{
    BuildError, Context, Error, Method, MethodOptions, Middleware, Responder, Service,
    SingleRequest, declare,
};

/// Chooses a [`Responder`]'s methods, middleware and limits.
#[must_use]
pub struct Builder {
    selection: Selection,
    layers: Layers,
    pub(super) settings: Settings,
}

/// Methods.
impl Builder {
    pub(super) fn new(ungrouped: bool) -> Self {
        let selection = Selection { ungrouped, ..Selection::default() };
        Self { selection, layers: Layers::default(), settings: Settings::default() }
    }

    /// Gives `state` to every `#[state]` argument of its type, in place of any earlier value.
    pub fn state<T: Send + Sync + 'static>(mut self, state: T) -> Self {
        self.selection.states.insert(TypeId::of::<T>(), Arc::new(state));
        self
    }

    /// Adds the functions that are marked `group = "…"` with this name.
    pub fn group(mut self, group: impl Into<String>) -> Self {
        self.selection.groups.push(group.into());
        self
    }

    /// Adds the methods of a value whose `impl` block has [`rpc_service`](crate::rpc_service),
    /// or of the server that [`rpc_api`](crate::rpc_api) writes.
    pub fn service<S: Service>(mut self, service: S) -> Self {
        for (file, line) in S::__MACRO_CALLS {
            tracing::warn!(
                "{file}:{line}: what a macro makes inside `#[rpc_service]` is not exposed; let the \
                 macro write the whole block, or move this call to another `impl` block"
            );
        }
        let receiver = Some(service.__into_shared());
        let methods = S::__METHODS.iter().map(Declaration::of);
        let methods = methods.map(|method| Declaration { receiver: receiver.clone(), ..method });
        self.selection.added.extend(methods);
        self
    }

    /// Adds a method that reads its params by hand.
    #[track_caller]
    pub fn method<M: Method>(mut self, method: M) -> Self {
        let (name, options) = (method.name().to_owned(), method.options());
        let method = Declaration::at_caller(name, declare::method::<M>(), Arc::new(method));
        self.selection.added.push(Declaration { options, ..method });
        self
    }

    /// Adds an async closure or function. Its one argument is all of the params: a tuple takes
    /// them by position, a struct by name or position, and `()` takes none. It returns a `Result`
    /// whose error converts into [`Error`]; hide any other with `.map_err(Error::internal)`.
    #[track_caller]
    pub fn function<F, P, Fut, T, E>(mut self, name: impl Into<String>, function: F) -> Self
    where
        F: Fn(P) -> Fut + Send + Sync + 'static,
        P: DeserializeOwned,
        Fut: Future<Output = Result<T, E>> + Send,
        T: Serialize,
        E: Into<Error>,
    {
        let descriptor = declare::function::<F, P, Fut, T, E>();
        let method = Declaration::at_caller(name.into(), descriptor, Arc::new(function));
        self.selection.added.push(method);
        self
    }

    /// Answers calls to methods that the responder does not have, as a proxy needs to.
    pub fn fallback<F, Fut, T, E>(mut self, fallback: F) -> Self
    where
        F: Fn(SingleRequest<'static>, Context) -> Fut + Send + Sync + 'static,
        Fut: Future<Output = Result<T, E>> + Send,
        T: Serialize,
        E: Into<Error>,
    {
        let descriptor = declare::fallback::<F, Fut, T, E>();
        let method = Declaration::at_caller(String::new(), descriptor, Arc::new(fallback));
        self.selection.fallback = Some(method);
        self
    }

    /// Adds an annotated function, `unexposed` or not, under `name`.
    ///
    /// `callable` is its Rust path, or as much of the end as tells it from the others:
    /// `shop::tax::rate`, `rate`, `Users::find_all`. A service's method needs its service added.
    #[track_caller]
    pub fn expose(self, name: impl Into<String>, callable: impl Into<String>) -> Self {
        let caller = Location::caller();
        self.expose_at(name, callable, format_args!("{}:{}", caller.file(), caller.line()))
    }

    /// Like [`expose`](Self::expose), for names that were read from a file. An error from
    /// [`build`](Self::build) points at `place`, say `settings.yaml:12`, and not at your code.
    pub fn expose_at(
        mut self,
        name: impl Into<String>,
        callable: impl Into<String>,
        place: impl fmt::Display,
    ) -> Self {
        self.selection.exposed.push((name.into(), callable.into(), place.to_string()));
        self
    }

    /// Removes a method, which may be `ping` or `rpc.discover`.
    pub fn without(mut self, name: impl Into<String>) -> Self {
        self.selection.removed.push(name.into());
        self
    }

    /// Sets the scope, time limit or documentation of the method called `name`.
    pub fn options(mut self, name: impl Into<String>, options: MethodOptions) -> Self {
        self.selection.options.push((name.into(), options));
        self
    }

    /// Wraps every call in `middleware`. The first one added is the outermost.
    pub fn middleware(mut self, middleware: impl Middleware) -> Self {
        self.layers.push(Box::new(middleware));
        self
    }

    /// Makes the responder.
    ///
    /// # Errors
    ///
    /// If two methods have one name, a name starts with `rpc.`, a method's state is missing, a
    /// group, callable or method that was named does not exist, a directive does not start with
    /// `$rpc.`, or a count limit is zero.
    pub fn build(self) -> Result<Responder, BuildError> {
        let Self { selection, layers, settings } = self;
        let mut mistakes = Vec::from_iter(settings.mistakes().chain(layers.mistakes()));
        let inner = Arc::new_cyclic(|responder| {
            let Settings { timeout, max_response_size, spans, .. } = settings;
            let provided = Provided {
                built_in: built_in::methods(responder),
                unsubscribe: UNSUBSCRIBE,
                timeout,
                max_response_size,
                #[cfg(feature = "dto")]
                converter: settings.converter.clone(),
            };
            let table = selection.assemble(&provided, &mut mistakes);
            let threads = ThreadPool::new(settings.max_blocking_threads);
            let meter = if settings.metrics { Meter::on() } else { Meter::default() };
            let calls = CallMeter::new(&meter, table.methods.keys().map(|name| &**name));
            let subscriptions = meter.subscriptions();
            let dispatcher = Dispatcher { table, layers, threads, timeout, spans, meter, calls };
            Inner { dispatcher, settings, subscriptions, catalogue: OnceLock::new() }
        });
        if mistakes.is_empty() { Ok(Responder { inner }) } else { Err(BuildError { mistakes }) }
    }
}

impl fmt::Debug for Builder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Builder").field("settings", &self.settings).finish_non_exhaustive()
    }
}
