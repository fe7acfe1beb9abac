//! The behaviour of `rpc-dto`, through its public API alone.

mod buffered;
mod dates;
mod depth;
mod flattened_options;
mod foreign_words;
mod forms;
mod json;
mod properties;
mod queries;
mod recipes;
mod rows;
mod rules;
mod scalars;
mod schemas;

use std::fmt::Debug;

use serde::de::DeserializeOwned;
use serde_json::Value;

#[track_caller]
fn read<T: DeserializeOwned>(data: Value) -> T {
    match rpc_dto::from_data(&data) {
        Ok(value) => value,
        Err(error) => panic!("{data} was refused: {error}"),
    }
}

#[track_caller]
fn refusal<T: DeserializeOwned + Debug>(data: Value) -> rpc_dto::Error {
    rpc_dto::from_data::<T>(&data).expect_err(&data.to_string())
}
