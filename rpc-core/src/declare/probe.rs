//! Asks what a type can do, without demanding that it can.
//!
//! In `Probe::<T>::NAME`, an inherent item wins if its bounds hold for `T`, and the trait's default
//! answers otherwise. It works through type aliases, which a macro cannot see through.

#![allow(missing_docs, reason = "public only for generated code")]

use std::marker::PhantomData;

use futures_util::Stream;
use schemars::{JsonSchema, SchemaGenerator};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::bind::{ParamKind, SchemaFn};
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

    fn to_json(_: &T) -> Option<Value> {
        None
    }
}

impl<T: ?Sized> Otherwise<T> for Probe<T> {}

impl<T> Probe<Option<T>> {
    pub const KIND: ParamKind = ParamKind::Optional;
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

/// `Option::or`, for a constant.
pub const fn either(first: Option<SchemaFn>, second: Option<SchemaFn>) -> Option<SchemaFn> {
    if first.is_some() { first } else { second }
}
