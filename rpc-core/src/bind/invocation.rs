//! What a shim is given.

use std::any::Any;
use std::borrow::Cow;
use std::fmt;
use std::sync::{Arc, OnceLock};

use serde_json::Value;

use super::Param;
use crate::{Context, Error, Params, SingleRequest};

/// A piece of state, a service or a closure, with its type erased.
pub(crate) type Shared = Arc<dyn Any + Send + Sync>;

/// What every call of one method is bound with.
#[derive(Debug)]
pub(crate) struct Bindings {
    pub(crate) params: &'static [Param],
    /// What the shim asks for by index.
    pub(crate) states: Box<[Shared]>,
    pub(crate) takes_context: bool,
    #[cfg(feature = "garde")]
    pub(crate) validates: bool,
    #[cfg(feature = "dto")]
    pub(crate) converter: Option<rpc_dto::Converter>,
}

/// One run of a method: all that its shim can reach.
pub struct Invocation<'a> {
    pub(crate) bindings: &'a Bindings,
    pub(crate) request: &'a SingleRequest<'a>,
    context: Cow<'a, Context>,
    pub(super) scratch: Scratch,
    is_rehearsal: bool,
}

impl<'a> Invocation<'a> {
    #[inline(always)]
    pub(crate) fn new(
        bindings: &'a Bindings,
        request: &'a SingleRequest<'a>,
        context: &'a Context,
    ) -> Self {
        let context = match bindings.takes_context {
            true => Cow::Owned(context.for_handler(request)),
            false => Cow::Borrowed(context),
        };
        Self { bindings, request, context, scratch: Scratch::default(), is_rehearsal: false }
    }

    /// Makes the shim stop where the user's code would start.
    pub(crate) fn into_rehearsal(self) -> Self {
        Self { is_rehearsal: true, ..self }
    }

    /// The value at `index` among the method's receiver and states.
    #[inline]
    pub fn state<T: 'static>(&self, index: usize) -> &T {
        self.bindings.states[index].downcast_ref().expect("states are looked up by their type")
    }

    /// The caller's context.
    #[inline]
    pub fn context(&self) -> &Context {
        &self.context
    }

    #[inline]
    pub(crate) fn params(&self) -> Params<'a> {
        self.request.params()
    }

    /// A shim calls this when the params are bound and the user's code is about to run.
    #[inline]
    pub(crate) fn proceed(&self) -> Result<(), Error> {
        if self.is_rehearsal { Err(Error::rehearsed()) } else { Ok(()) }
    }
}

impl fmt::Debug for Invocation<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Invocation").field("request", self.request).finish_non_exhaustive()
    }
}

/// Keeps what arguments borrow from, when that is not the message itself. It only ever grows.
#[derive(Debug, Default)]
pub(super) struct Scratch(OnceLock<Box<Kept>>);

#[derive(Debug)]
struct Kept {
    value: Value,
    next: Scratch,
}

impl Scratch {
    pub(super) fn keep_value(&self, value: Value) -> &Value {
        let mut last = self;
        while let Some(kept) = last.0.get() {
            last = &kept.next;
        }
        &last.0.get_or_init(|| Box::new(Kept { value, next: Self::default() })).value
    }

    pub(super) fn keep_text(&self, text: String) -> &str {
        self.keep_value(Value::String(text)).as_str().unwrap_or_default()
    }
}
