//! Turns whatever a handler returns into a `Result<T, Error>`.
//!
//! A shim calls `(&&&&&Returned::of(&value)).kind().settle(value)`. Method lookup takes off one `&`
//! at a time, so it tries the five kinds in order. That tells a `Result` from a plain value even
//! behind an alias, with no trait for users' types to implement.

#![allow(missing_docs, reason = "public only for generated code")]

use std::fmt::Display;
use std::marker::PhantomData;
use std::ops::Deref;

use futures_util::Stream;
use serde::Serialize;

use crate::Error;
use crate::response::Sink;

#[derive(Debug)]
pub struct Returned<T>(PhantomData<fn() -> T>);

impl<T> Returned<T> {
    #[inline(always)]
    pub fn of(_: &T) -> Self {
        Self(PhantomData)
    }
}

/// A `Result` whose error is meant for the caller.
#[derive(Debug)]
pub struct Sent;

pub trait IsSent {
    #[inline(always)]
    fn kind(&self) -> Sent {
        Sent
    }
}

impl<T, E: Into<Error>> IsSent for &&&&Returned<Result<T, E>> {}

impl Sent {
    #[inline(always)]
    pub fn settle<T, E: Into<Error>>(self, result: Result<T, E>) -> Result<T, Error> {
        result.map_err(Into::into)
    }
}

/// A `Result` whose error has sources to log.
#[derive(Debug)]
pub struct Chained;

pub trait IsChained {
    #[inline(always)]
    fn kind(&self) -> Chained {
        Chained
    }
}

impl<T, E: std::error::Error> IsChained for &&&Returned<Result<T, E>> {}

impl Chained {
    #[inline(always)]
    pub fn settle<T, E: std::error::Error>(self, result: Result<T, E>) -> Result<T, Error> {
        result.map_err(|error| Error::traced(&error, &error))
    }
}

/// A `Result` whose error points to one that has sources, as `Box<dyn Error>` does.
#[derive(Debug)]
pub struct Boxed;

pub trait IsBoxed {
    #[inline(always)]
    fn kind(&self) -> Boxed {
        Boxed
    }
}

impl<T, E: Display + Deref<Target: std::error::Error>> IsBoxed for &&Returned<Result<T, E>> {}

impl Boxed {
    #[inline(always)]
    pub fn settle<T, E>(self, result: Result<T, E>) -> Result<T, Error>
    where
        E: Display + Deref<Target: std::error::Error>,
    {
        result.map_err(|error| Error::traced(&error, &*error))
    }
}

/// Any other `Result`.
#[derive(Debug)]
pub struct Opaque;

pub trait IsOpaque {
    #[inline(always)]
    fn kind(&self) -> Opaque {
        Opaque
    }
}

impl<T, E> IsOpaque for &Returned<Result<T, E>> {}

impl Opaque {
    #[inline(always)]
    pub fn settle<T, E: MethodError>(self, result: Result<T, E>) -> Result<T, Error> {
        result.map_err(MethodError::conceal)
    }
}

/// No `Result` at all.
#[derive(Debug)]
pub struct Plain;

pub trait IsPlain {
    #[inline(always)]
    fn kind(&self) -> Plain {
        Plain
    }
}

impl<T> IsPlain for Returned<T> {}

impl Plain {
    #[inline(always)]
    pub fn settle<T>(self, value: T) -> Result<T, Error> {
        Ok(value)
    }
}

#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be the error of a method",
    label = "this error can be neither sent nor logged",
    note = "derive `RpcError` for `{Self}` to send it, or implement `Display` to log it"
)]
pub trait MethodError {
    fn conceal(self) -> Error;
}

#[diagnostic::do_not_recommend]
impl<E: Display> MethodError for E {
    fn conceal(self) -> Error {
        Error::internal(self)
    }
}

#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be the result of a method",
    label = "this cannot be written as JSON",
    note = "add `#[derive(serde::Serialize)]` to it"
)]
pub trait MethodResult {
    type Serializable: Serialize;

    fn serializable(&self) -> &Self::Serializable;
}

#[diagnostic::do_not_recommend]
impl<T: Serialize> MethodResult for T {
    type Serializable = T;

    #[inline(always)]
    fn serializable(&self) -> &T {
        self
    }
}

/// Writes a handler's result.
#[inline]
pub fn reply<T: MethodResult>(sink: &mut Sink, result: Result<T, Error>) -> Result<(), Error> {
    let start = sink.bytes.len();
    sink.write(result?.serializable())?;
    match sink.bytes[start..].strip_prefix(br#"{"Err":"#) {
        Some(error) => conceal_inner_error(std::any::type_name::<T>(), error),
        None => Ok(()),
    }
}

/// Writes a lenient method's result.
#[cfg(feature = "dto")]
pub fn reply_lenient<T: MethodResult>(
    call: &crate::bind::Invocation<'_>,
    sink: &mut Sink,
    result: Result<T, Error>,
) -> Result<(), Error> {
    let Some(converter) = &call.bindings.converter else { return reply(sink, result) };
    match converter.to_data(result?.serializable()) {
        Ok(data) => sink.write(&data),
        Err(cause) => Err(Error::internal(format_args!("the result cannot be converted: {cause}"))),
    }
}

/// A `Result` inside a `Result` or an `Option` is out of the shim's sight, and serde would send its
/// `Err` as a success.
#[cold]
fn conceal_inner_error(type_name: &str, error: &[u8]) -> Result<(), Error> {
    if !type_name.contains("::result::Result<") {
        return Ok(());
    }
    let error = String::from_utf8_lossy(&error[..error.len() - 1]);
    Err(Error::internal(format_args!("the result holds an `Err`: {error}")))
}

#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be what a subscription returns",
    label = "expected a `Stream` that is `Send`",
    note = "return `impl Stream<Item = T>`; `futures::stream::iter` makes one of a collection"
)]
pub trait EventStream {
    type Event;
    type Stream: Stream<Item = Self::Event> + Send;

    fn into_stream(self) -> Self::Stream;
}

#[diagnostic::do_not_recommend]
impl<S: Stream + Send> EventStream for S {
    type Event = S::Item;
    type Stream = S;

    fn into_stream(self) -> S {
        self
    }
}
