//! Passes the params of `lenient` methods through `rpc-dto`.

use std::sync::LazyLock;

use rpc_dto::Converter;
use serde::Deserialize;
use serde_json::Value;

use super::decode::MethodParam;
use super::{Problem, Source};

/// Decodes a param with the responder's converter.
pub fn lenient<'a, T: MethodParam<'a>>(source: Source<'a>) -> Result<(T, usize), Problem> {
    // Whatever a strict method takes is taken, unless that would get past a converter's rules.
    coerced(source).or_else(|problem| match source.call.bindings.converter {
        None => T::strict(source.json).map_err(|_| problem),
        Some(_) => Err(problem),
    })
}

fn coerced<'a, T: MethodParam<'a>>(source: Source<'a>) -> Result<(T, usize), Problem> {
    let (json, scratch) = (source.exact(), &source.call.scratch);
    let source = Source { json, ..source };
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
    let converter = source.call.bindings.converter.as_ref().unwrap_or(&STANDARD);
    let converter = converter.for_json(source.json);
    match source.param.schema {
        Some(schema) => converter.from_data_with_schema(tree, schema),
        None => converter.from_data(tree),
    }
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
