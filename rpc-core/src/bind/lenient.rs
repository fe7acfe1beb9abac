//! Decodes the params of `lenient` methods through `rpc-dto`.

use super::decode::MethodParam;
use super::{Problem, Source};
use crate::Error;
use crate::call::Call;
use crate::declare::returns::{MethodResult, reply};
use crate::response::Sink;

/// Decodes a param with the responder's converter.
pub fn lenient<'a, T: MethodParam<'a>>(source: Source<'a>) -> Result<(T, usize), Problem> {
    Ok((T::from_tree(source.tree()?)?, source.exact().len()))
}

/// Writes a lenient method's result.
pub fn reply_lenient<T: MethodResult>(
    _call: &Call<'_>,
    sink: &mut Sink,
    result: Result<T, Error>,
) -> Result<(), Error> {
    reply(sink, result)
}
