//! The ways to decode a param, of which a shim picks one by its type.

use std::collections::{BTreeMap, HashMap};

use serde::Deserialize;
use serde_json::de::StrRead;
use serde_json::{Deserializer, Map, Value};
use serde_path_to_error::Track;

use super::{ParamKind, Problem, Source, decode_leading};

#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be a param",
    label = "this cannot be read from JSON",
    note = "add `#[derive(serde::Deserialize)]` to it",
    note = "or, if the caller does not send it, mark the argument `#[state]` or `#[context]`"
)]
pub trait MethodParam<'a>: Sized {
    fn strict(json: &'a str) -> Result<(Self, usize), Problem>;

    fn from_tree(tree: &'a Value) -> Result<Self, Problem>;

    #[cfg(feature = "dto")]
    fn loose(tree: &'a Value, source: Source<'a>) -> Result<Self, rpc_dto::Error>;
}

#[diagnostic::do_not_recommend]
impl<'a, T: Deserialize<'a>> MethodParam<'a> for T {
    #[inline(always)]
    fn strict(json: &'a str) -> Result<(Self, usize), Problem> {
        decode_leading(json)
    }

    fn from_tree(tree: &'a Value) -> Result<Self, Problem> {
        serde_path_to_error::deserialize(tree).map_err(Problem::from_serde)
    }

    #[cfg(feature = "dto")]
    fn loose(tree: &'a Value, source: Source<'a>) -> Result<Self, rpc_dto::Error> {
        super::lenient::convert(tree, source)
    }
}

/// Decodes a param as serde does.
pub fn strict<'a, T: MethodParam<'a>>(source: Source<'a>) -> Result<(T, usize), Problem> {
    T::strict(source.json)
}

/// Decodes a param whose type borrows. Text with escapes cannot be borrowed from the message, so
/// then it is borrowed from a decoded copy.
pub fn borrowing<'a, T: MethodParam<'a>>(source: Source<'a>) -> Result<(T, usize), Problem> {
    match T::strict(source.json) {
        Err(problem) if problem.may_be_from_escapes(source.exact()) => {
            Ok((T::from_tree(source.tree()?)?, source.exact().len()))
        }
        decoded => decoded,
    }
}

type Tracked<'a, 'b> = serde_path_to_error::Deserializer<'b, 'b, &'b mut Deserializer<StrRead<'a>>>;

/// Decodes a param with the `deserialize` of a module, as serde's `with` does.
pub fn decode_with<'a, T>(
    source: Source<'a>,
    deserialize: impl for<'b> FnOnce(Tracked<'a, 'b>) -> serde_json::Result<T>,
) -> Result<(T, usize), Problem> {
    let (json, mut track) = (source.exact(), Track::new());
    let mut reader = Deserializer::from_str(json);
    let value = deserialize(Tracked::new(&mut reader, &mut track));
    match value.and_then(|value| reader.end().map(|()| value)) {
        Ok(value) => Ok((value, json.len())),
        Err(error) => {
            Err(Problem::from_serde(serde_path_to_error::Error::new(track.path(), error)))
        }
    }
}

#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot collect the rest of the params",
    label = "expected a `Vec` or a map",
    note = "use `Vec<T>` for the positional tail, or `Map<String, Value>`, `HashMap` or `BTreeMap` \
            for every other param"
)]
#[doc(hidden)]
pub trait RestParam {
    const KIND: ParamKind = ParamKind::Extras;
}

impl<T> RestParam for Vec<T> {
    const KIND: ParamKind = ParamKind::Tail;
}

impl RestParam for Map<String, Value> {}

impl<K, V, S> RestParam for HashMap<K, V, S> {}

impl<K, V> RestParam for BTreeMap<K, V> {}
