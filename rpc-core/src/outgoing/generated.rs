//! How generated code puts a call together.

#![allow(missing_docs, reason = "public only for generated code")]

use serde::Serialize;
use serde::ser::Error as _;
use serde_json::Serializer;

use super::Call;
use super::arguments::{Arguments, Role};

/// Starts a call whose arguments go by name.
pub fn named<T>(method: &'static str) -> Call<T> {
    let mut call = Call::new(method);
    call.parts.arguments = Arguments::Named(Vec::new());
    call
}

/// Starts a call whose arguments go by position, with null for one that is passed over.
pub fn positional<T>(method: &'static str) -> Call<T> {
    let mut call = Call::new(method);
    call.parts.arguments = Arguments::Positional(Vec::new());
    call
}

pub fn arg<T>(
    mut call: Call<T>,
    position: usize,
    name: &'static str,
    value: &(impl Serialize + ?Sized),
) -> Call<T> {
    call.parts.arguments.set((position, name, Role::Single), serde_json::to_string(value));
    call
}

/// Adds an argument that `serialize` writes, as serde's `with` does.
pub fn arg_with<T>(
    mut call: Call<T>,
    position: usize,
    name: &'static str,
    serialize: impl FnOnce(&mut Serializer<Vec<u8>>) -> serde_json::Result<()>,
) -> Call<T> {
    let mut serializer = Serializer::new(Vec::new());
    let json = serialize(&mut serializer).and_then(|()| {
        String::from_utf8(serializer.into_inner()).map_err(serde_json::Error::custom)
    });
    call.parts.arguments.set((position, name, Role::Single), json);
    call
}

/// Adds a `#[param(rest)]` that is a list.
pub fn tail<T>(
    mut call: Call<T>,
    position: usize,
    name: &'static str,
    values: &(impl Serialize + ?Sized),
) -> Call<T> {
    call.parts.arguments.set((position, name, Role::Tail), serde_json::to_string(values));
    call
}

/// Adds a `#[param(rest)]` that is a map.
pub fn extras<T>(mut call: Call<T>, position: usize, map: &(impl Serialize + ?Sized)) -> Call<T> {
    call.parts.arguments.set((position, "params", Role::Extras), serde_json::to_string(map));
    call
}

/// Selects what a function that returns `R` answers with, once it is known whether `R` is a
/// `Result`. An alias hides that from a macro.
#[derive(Debug)]
pub struct IsResult<const IS: bool>;

pub trait Answer<R> {
    type Value;
}

impl<T, E> Answer<Result<T, E>> for IsResult<true> {
    type Value = T;
}

impl<T> Answer<T> for IsResult<false> {
    type Value = T;
}
