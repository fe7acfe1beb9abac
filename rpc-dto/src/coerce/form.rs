//! The coercions that only a form needs, since it cannot say what is a list, a map or one value.

use serde_json::{Map, Value};

use super::{Kind, boolean};

pub(crate) fn rewrite(value: &Value, kind: Kind) -> Option<Value> {
    match (kind, value) {
        (Kind::Boolean, _) => checkbox(value).map(Value::from),
        (Kind::List, Value::String(_)) => Some(Value::Array(vec![value.clone()])),
        (Kind::List, _) => elements(value).map(Value::from),
        (Kind::Map, Value::Array(elements)) => Some(numbered(elements).into()),
        _ => None,
    }
}

/// A checkbox after the hidden field that stands in when it is not ticked.
///
/// True and then false is refused: that is false to PHP, and a ticked box to ASP.NET.
pub(crate) fn checkbox(value: &Value) -> Option<bool> {
    let (last, earlier) = value.as_array()?.split_last().filter(|it| !it.1.is_empty())?;
    let is_ticked = boolean(last)?;
    let agrees = |it: &Value| it == "" || boolean(it).is_some_and(|it| is_ticked || !it);
    earlier.iter().all(agrees).then_some(is_ticked)
}

/// The keys of an object in the order of their numbers, if each is an index.
pub(crate) fn indexes(value: &Value) -> Option<Vec<&str>> {
    let keys = value.as_object()?.keys().map(|key| is_index(key).then_some(key.as_str()));
    let mut keys: Vec<_> = keys.collect::<Option<_>>()?;
    keys.sort_unstable_by_key(|key| (key.len(), *key));
    Some(keys)
}

/// The list that an object's [`indexes`] give, with its gaps closed.
pub(crate) fn elements(value: &Value) -> Option<Vec<Value>> {
    Some(indexes(value)?.into_iter().map(|index| value[index].clone()).collect())
}

pub(crate) fn numbered(elements: &[Value]) -> Map<String, Value> {
    elements.iter().enumerate().map(|(index, value)| (index.to_string(), value.clone())).collect()
}

/// Digits with no leading zero, however many.
pub(crate) fn is_index(key: &str) -> bool {
    matches!(key.as_bytes(), [b'0'] | [b'1'..=b'9', ..])
        && key.bytes().all(|it| it.is_ascii_digit())
}
