//! Moving through data, and how far down it may go.

use serde_json::Value;

use crate::Error;

/// How many `Option`s and newtypes may wrap one value. They do not show in the data, so the depth
/// limit does not count them.
pub(crate) const MOST_WRAPPERS: u8 = 128;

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

/// Refuses `value`, which lies `depth` levels down, if it reaches past `limit`. Cloning a `Value`
/// recurses with no limit, so this comes before anything that may clone one.
pub(crate) fn check_depth(value: &Value, depth: usize, limit: usize) -> Result<(), Error> {
    if !value.is_array() && !value.is_object() {
        return Ok(());
    }
    if depth >= limit {
        return Err(Error::too_deep(limit));
    }
    children(value).try_for_each(|(step, child)| {
        check_depth(child, depth + 1, limit).map_err(|error| error.under(step))
    })
}
