//! Keeps a panic within its own call.

use std::any::Any;
use std::future::poll_fn;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::pin::Pin;
use std::task::Poll;

use super::Error;

#[inline(always)]
pub(crate) fn catch<T>(run: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
    catch_unwind(AssertUnwindSafe(run)).unwrap_or_else(|payload| Err(panicked(payload)))
}

/// Turns a panic in any poll of `future` into an internal error.
pub(crate) fn contain<T>(
    mut future: Pin<&mut (impl Future<Output = Result<T, Error>> + ?Sized)>,
) -> impl Future<Output = Result<T, Error>> {
    poll_fn(move |task| {
        catch(|| Ok(future.as_mut().poll(task))).unwrap_or_else(|error| Poll::Ready(Err(error)))
    })
}

#[cold]
fn panicked(payload: Box<dyn Any + Send>) -> Error {
    let text = payload.downcast_ref::<String>().map(String::as_str);
    let text = text.or_else(|| payload.downcast_ref::<&str>().copied());
    Error::internal(format_args!("panicked: {}", text.unwrap_or("no message")))
}
