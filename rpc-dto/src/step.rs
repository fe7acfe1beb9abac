//! Moving through data.

use serde_json::Value;

/// How a value is reached from the one that holds it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Step<'a> {
    /// It is the data as a whole.
    Root,
    Key(&'a str),
    Index(usize),
    /// It is the same data, seen as the type inside an `Option` or a newtype.
    Inner,
}

/// The values directly inside `value`.
pub(crate) fn children(value: &Value) -> impl Iterator<Item = (Step<'_>, &Value)> {
    let elements = value.as_array().into_iter().flatten().enumerate();
    let members = value.as_object().into_iter().flatten();
    elements
        .map(|(index, element)| (Step::Index(index), element))
        .chain(members.map(|(key, member)| (Step::Key(key), member)))
}
