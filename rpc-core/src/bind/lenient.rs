//! Passes the params and results of `lenient` methods through `rpc-dto`.

use std::sync::LazyLock;

use rpc_dto::Converter;
use serde::Deserialize;
use serde_json::Value;

use super::decode::MethodParam;
use super::{Problem, Source};
use crate::Error;
use crate::call::Call;
use crate::declare::returns::{MethodResult, reply};
use crate::response::Sink;

/// Decodes a param with the responder's converter.
pub fn lenient<'a, T: MethodParam<'a>>(source: Source<'a>) -> Result<(T, usize), Problem> {
    let (json, scratch) = (source.exact(), source.call.scratch());
    // Unlike serde_json, this rounds no number and drops no repeated key.
    let tree = scratch.keep_value(rpc_dto::parse_json(json).map_err(problem)?);
    let value = match T::loose(tree, source) {
        // A `&str` cannot borrow text that is made while it is read, so the text is made first.
        Err(error) if error.message().ends_with("expected a borrowed string") => {
            let text = numbers_as_text(tree).ok_or_else(|| problem(error))?;
            T::loose(scratch.keep_value(text), source)
        }
        // A `&RawValue` is the message's own text, which no tree has.
        Err(error) if error.message().ends_with("expected raw value") => return T::strict(json),
        read => read,
    };
    Ok((value.map_err(problem)?, json.len()))
}

pub(super) fn convert<'a, T: Deserialize<'a>>(
    tree: &'a Value,
    source: Source<'a>,
) -> Result<T, rpc_dto::Error> {
    static STANDARD: LazyLock<Converter> = LazyLock::new(Converter::new);
    let converter = converter(source.call).unwrap_or(&STANDARD);
    match source.param.schema {
        Some(schema) => converter.from_data_with_schema(tree, schema),
        None => converter.from_data(tree),
    }
}

/// Writes a lenient method's result.
pub fn reply_lenient<T: MethodResult>(
    call: &Call<'_>,
    sink: &mut Sink,
    result: Result<T, Error>,
) -> Result<(), Error> {
    let Some(converter) = converter(call) else { return reply(sink, result) };
    match converter.to_data(result?.serializable()) {
        Ok(data) => sink.write(&data),
        Err(cause) => Err(Error::internal(format_args!("the result cannot be converted: {cause}"))),
    }
}

pub(super) fn converter<'a>(call: &Call<'a>) -> Option<&'a Converter> {
    call.responder.inner.settings.converter.as_ref()
}

/// A number, or a list of scalars, with each number as text.
fn numbers_as_text(tree: &Value) -> Option<Value> {
    let text = |scalar: &Value| rpc_dto::from_data::<Option<String>>(scalar).ok().map(Value::from);
    match tree {
        Value::Array(scalars) => scalars.iter().map(text).collect(),
        scalar => text(scalar),
    }
}

#[cold]
fn problem(error: rpc_dto::Error) -> Problem {
    Problem::in_serdes_words(error.path().to_owned(), error.message())
}
