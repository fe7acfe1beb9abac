use std::any::TypeId;
use std::fmt;
use std::panic::Location;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::{Inner, Settings};
use crate::call::{Layers, ThreadPool};
use crate::table::{Declaration, Selection};
use crate::{
    BuildError, Context, Error, Method, MethodOptions, Middleware, Responder, Service,
    SingleRequest, declare,
};

/// Chooses a [`Responder`]'s methods, middleware and limits.
#[must_use]
pub struct Builder {
    selection: Selection,
    layers: Layers,
    pub(crate) settings: Settings,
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

    /// Adds the methods of a value whose `impl` block has [`rpc_service`](crate::rpc_service).
    pub fn service<S: Service>(mut self, service: S) -> Self {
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
        let table = selection.assemble(&mut mistakes);
        if !mistakes.is_empty() {
            return Err(BuildError { mistakes });
        }
        let threads = ThreadPool::new(settings.max_blocking_threads);
        let inner = Inner { table, layers, settings, threads, catalogue: OnceLock::new() };
        Ok(Responder { inner: Arc::new(inner) })
    }
}

/// Behaviour and limits.
impl Builder {
    /// Refuses what the specification does not allow but real clients send: no `jsonrpc` member,
    /// `"params": null`, unknown members and a byte order mark. Off by default.
    pub fn strict(mut self, strict: bool) -> Self {
        self.settings.rules.strict = strict;
        self
    }

    /// Lets a param of `"@FROM:id(key)"` take a part of another batch entry's result. Off by
    /// default, because it gives meaning to text.
    pub fn references(mut self, references: bool) -> Self {
        self.settings.references = references;
        self
    }

    /// Gives `lenient` methods the rules of `converter`, for their params and their results.
    /// Other methods never use it.
    #[cfg(feature = "dto")]
    pub fn converter(mut self, converter: rpc_dto::Converter) -> Self {
        self.settings.converter = Some(converter);
        self
    }

    /// The longest message in bytes, with what references add to it. 10 MiB by default.
    pub fn max_request_size(mut self, bytes: usize) -> Self {
        self.settings.rules.max_size = bytes;
        self
    }

    /// The longest response or subscription event in bytes. 50 MiB by default.
    pub fn max_response_size(mut self, bytes: usize) -> Self {
        self.settings.max_response_size = bytes;
        self
    }

    /// The most entries that a batch may have. 10,000 by default; 0 refuses all batches.
    pub fn max_batch_len(mut self, entries: usize) -> Self {
        self.settings.rules.max_batch_len = entries;
        self
    }

    /// How many entries of one batch run at once. 256 by default; 1 makes batches sequential.
    pub fn batch_concurrency(mut self, entries: usize) -> Self {
        self.settings.batch_concurrency = entries;
        self
    }

    /// How many `blocking` calls run at once. More wait their turn. 256 by default.
    pub fn max_blocking_threads(mut self, threads: usize) -> Self {
        self.settings.max_blocking_threads = threads;
        self
    }

    /// How long a call may take, from its first wait. 60 s by default; `Duration::MAX` is no limit.
    ///
    /// Only an await can be interrupted. A sync handler runs to its end, and so does a `blocking`
    /// one, although its caller is answered on time.
    pub fn timeout(mut self, timeout: Duration) -> Self {
        self.settings.timeout = timeout;
        self
    }
}

impl fmt::Debug for Builder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Builder").field("settings", &self.settings).finish_non_exhaustive()
    }
}
