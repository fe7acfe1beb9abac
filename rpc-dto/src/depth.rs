//! How far down data may go.

use serde_json::Value;

use crate::Error;
use crate::step::children;

/// How many `Option`s and newtypes may wrap one value. They do not show in the data, so the depth
/// limit does not count them.
pub(crate) const MOST_WRAPPERS: u8 = 128;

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
