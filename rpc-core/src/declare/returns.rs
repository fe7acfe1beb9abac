//! Turns whatever a handler returns into a `Result<T, Error>`.
//!
//! A shim calls `(&&&Returned::of(&value)).kind().settle(value)`. Method lookup takes off one `&`
//! at a time, so it tries the three kinds in order. That tells a `Result` from a plain value even
//! behind an alias, with no trait for users' types to implement.

#![allow(missing_docs, reason = "public only for generated code")]

use std::fmt::Display;
use std::marker::PhantomData;

use serde::Serialize;

use crate::Error;
use crate::response::Sink;

#[derive(Debug)]
pub struct Returned<T>(PhantomData<T>);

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

impl<T, E: Into<Error>> IsSent for &&Returned<Result<T, E>> {}

impl Sent {
    #[inline(always)]
    pub fn settle<T, E: Into<Error>>(self, result: Result<T, E>) -> Result<T, Error> {
        result.map_err(Into::into)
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
    note = "implement `From<{Self}> for rpc_core::Error` to send it, or `Display` to log it"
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
    sink.write(result?.serializable())
}
