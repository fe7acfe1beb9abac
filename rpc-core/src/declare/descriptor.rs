//! The constant that the attributes emit for each method.

#![allow(missing_docs, reason = "public only for generated code")]

use std::any::TypeId;
use std::pin::Pin;
use std::time::Duration;

use super::ToolOptions;
use super::errors::Declared;
use crate::Error;
use crate::bind::{Invocation, Param, SchemaFn};
use crate::response::Sink;

pub(crate) type ShimFuture<'a> = Pin<Box<dyn Future<Output = Result<(), Error>> + Send + 'a>>;

/// Everything that is known about a method when it is compiled.
#[derive(Clone, Copy, Debug)]
pub struct Descriptor {
    /// The name on the wire.
    pub name: &'static str,
    /// The Rust path, by which a settings file can name the function.
    pub path: &'static str,
    /// The file and line of the declaration.
    pub location: (&'static str, u32),
    pub exposure: Exposure,
    pub mode: Mode,
    pub shim: Shim,
    /// The params on the wire, in positional order.
    pub params: &'static [Param],
    /// The types that the shim asks for with `Invocation::state`, after a service's own value.
    pub states: &'static [StateType],
    pub takes_context: bool,
    /// Whether any param is marked `validate`.
    pub validates: bool,
    pub scope: Option<&'static str>,
    pub timeout: Option<Duration>,
    pub doc: &'static str,
    pub deprecated: bool,
    /// The schema of the result, or of a subscription's events.
    pub result: Option<SchemaFn>,
    pub errors: &'static [Declared],
    pub tool: Option<fn() -> ToolOptions>,
}

impl Descriptor {
    /// What holds for a method unless its declaration says otherwise.
    pub const DEFAULT: Self = Self {
        name: "",
        path: "",
        location: ("", 0),
        exposure: Exposure::Default,
        mode: Mode::Plain,
        shim: Shim::Sync(|_, _| Err(Error::internal("the method was declared without a shim"))),
        params: &[],
        states: &[],
        takes_context: false,
        validates: false,
        scope: None,
        timeout: None,
        doc: "",
        deprecated: false,
        result: None,
        errors: &[],
        tool: None,
    };
}

/// Which responders take a function from the global table.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Exposure {
    Default,
    Group(&'static str),
    /// Only those that name it as a callable.
    Unexposed,
}

/// How a method is run.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mode {
    Plain,
    Blocking,
    Subscription { notify: &'static str, unsubscribe: &'static str, end: Option<&'static str> },
}

/// Binds a call's params, calls the user's function and writes its result.
#[derive(Clone, Copy, Debug)]
pub enum Shim {
    Sync(for<'a> fn(&'a Invocation<'a>, &'a mut Sink) -> Result<(), Error>),
    Async(for<'a> fn(&'a Invocation<'a>, &'a mut Sink) -> ShimFuture<'a>),
}

/// Erases the type of an async shim's future.
#[inline]
pub fn boxed<'a>(future: impl Future<Output = Result<(), Error>> + Send + 'a) -> ShimFuture<'a> {
    Box::pin(future)
}

/// The type of a `#[state]` argument.
#[derive(Clone, Copy, Debug)]
pub struct StateType {
    pub(crate) id: TypeId,
    pub(crate) name: fn() -> &'static str,
}

impl StateType {
    pub const fn of<T: 'static>() -> Self {
        Self { id: TypeId::of::<T>(), name: std::any::type_name::<T> }
    }
}

/// An item of the global table.
#[derive(Debug)]
pub struct Registration {
    pub descriptors: &'static [Descriptor],
}

inventory::collect!(Registration);
