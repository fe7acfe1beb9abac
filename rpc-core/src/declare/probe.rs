//! Asks what a type can do, without demanding that it can.
//!
//! In `Probe::<T>::NAME`, an inherent item wins if its bounds hold for `T`, and the trait's default
//! answers otherwise. It works through type aliases, which a macro cannot see through.

#![allow(missing_docs, reason = "public only for generated code")]

use std::error::Error;
use std::marker::PhantomData;
use std::ops::Deref;

use futures_util::Stream;
use schemars::{JsonSchema, SchemaGenerator};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::RpcError;
use super::errors::Declared;
use crate::bind::{ParamKind, SchemaFn};
use crate::error::Cause;
use crate::infer::example_of;

#[derive(Debug)]
pub struct Probe<T: ?Sized>(PhantomData<T>);

/// The answers for a type that has none of the traits asked about.
pub trait Otherwise<T: ?Sized> {
    const KIND: ParamKind = ParamKind::Required;
    const SCHEMA: Option<SchemaFn> = None;
    const EXAMPLE: Option<SchemaFn> = None;
    const OK_SCHEMA: Option<SchemaFn> = None;
    const ITEM_SCHEMA: Option<SchemaFn> = None;
    const IS_RESULT: bool = false;
    const HAS_RULES: bool = false;
    const DECLARED: &[Declared] = &[];
    const ERRORS: &[Declared] = &[];
    const ITEM_ERRORS: &[Declared] = &[];

    fn to_json(_: &T) -> Option<Value> {
        None
    }

    fn from_json(_: &Value) -> Option<T>
    where
        T: Sized,
    {
        None
    }

    fn from_error(_: &crate::Error) -> Option<T>
    where
        T: Sized,
    {
        None
    }

    fn from_nothing() -> Option<T>
    where
        T: Sized,
    {
        None
    }

    fn follow(_: &T, _: &mut Cause) {}

    fn follow_target(_: &T, _: &mut Cause) {}
}

impl<T: ?Sized> Otherwise<T> for Probe<T> {}

impl<T> Probe<Option<T>> {
    pub const KIND: ParamKind = ParamKind::Optional;
}

impl<T, E> Probe<Result<T, E>> {
    pub const IS_RESULT: bool = true;
}

#[cfg(feature = "garde")]
impl<T: garde::Validate> Probe<T> {
    pub const HAS_RULES: bool = true;
}

impl<T: JsonSchema + ?Sized> Probe<T> {
    pub const SCHEMA: Option<SchemaFn> = Some(SchemaGenerator::subschema_for::<T>);
}

impl<T: Deserialize<'static>> Probe<T> {
    pub const EXAMPLE: Option<SchemaFn> = Some(example_of::<T>);
}

impl<T: JsonSchema, E> Probe<Result<T, E>> {
    pub const OK_SCHEMA: Option<SchemaFn> = Probe::<T>::SCHEMA;
}

impl<S: Stream<Item: JsonSchema>> Probe<S> {
    pub const ITEM_SCHEMA: Option<SchemaFn> = Probe::<S::Item>::SCHEMA;
}

impl<T: Serialize + ?Sized> Probe<T> {
    pub fn to_json(value: &T) -> Option<Value> {
        serde_json::to_value(value).ok()
    }
}

impl<T: DeserializeOwned> Probe<T> {
    pub fn from_json(json: &Value) -> Option<T> {
        T::deserialize(json).ok()
    }
}

impl<T: Default> Probe<T> {
    pub fn from_nothing() -> Option<T> {
        Some(T::default())
    }
}

impl<E: RpcError> Probe<E> {
    pub const DECLARED: &[Declared] = E::__DECLARED;

    pub fn from_error(error: &crate::Error) -> Option<E> {
        error.declared()
    }
}

impl<T, E: RpcError> Probe<Result<T, E>> {
    pub const ERRORS: &[Declared] = E::__DECLARED;
}

impl<T, E: RpcError, S: Stream<Item = Result<T, E>>> Probe<S> {
    pub const ITEM_ERRORS: &[Declared] = E::__DECLARED;
}

impl<E: Error> Probe<E> {
    pub fn follow(error: &E, cause: &mut Cause) {
        cause.follow(error);
    }
}

impl<E: Deref<Target: Error>> Probe<E> {
    pub fn follow_target(error: &E, cause: &mut Cause) {
        cause.follow(&**error);
    }
}

/// `Option::or`, for a constant.
pub const fn either(first: Option<SchemaFn>, second: Option<SchemaFn>) -> Option<SchemaFn> {
    if first.is_some() { first } else { second }
}
