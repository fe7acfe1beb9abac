//! Methods that are closures.

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::returns::reply;
use super::{Descriptor, Shim, boxed};
use crate::bind::Param;
use crate::infer::outline_of;
use crate::{Context, Error, SingleRequest};

pub(crate) fn function<F, P, Fut, T, E>() -> Descriptor
where
    F: Fn(P) -> Fut + Send + Sync + 'static,
    P: DeserializeOwned,
    Fut: Future<Output = Result<T, E>> + Send,
    T: Serialize,
    E: Into<Error>,
{
    let shim = Shim::Async(|call, sink| {
        boxed(async move {
            let future = {
                call.params().refuse_repeats()?;
                let params = call.params().parse()?;
                call.proceed()?;
                call.state::<F>(0)(params)
            };
            reply(sink, future.await.map_err(Into::into))
        })
    });
    let params = const { &[Param::whole(Some(outline_of::<P>))] };
    Descriptor { shim, params, ..Descriptor::DEFAULT }
}

pub(crate) fn fallback<F, Fut, T, E>() -> Descriptor
where
    F: Fn(SingleRequest<'static>, Context) -> Fut + Send + Sync + 'static,
    Fut: Future<Output = Result<T, E>> + Send,
    T: Serialize,
    E: Into<Error>,
{
    let shim = Shim::Async(|call, sink| {
        boxed(async move {
            call.proceed()?;
            let request = call.request.clone().into_owned();
            let result = call.state::<F>(0)(request, call.context().clone()).await;
            reply(sink, result.map_err(Into::into))
        })
    });
    Descriptor { shim, takes_context: true, ..Descriptor::DEFAULT }
}
