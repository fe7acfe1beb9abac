//! Calls that are yet to be sent. `rpc-client` sends them.

mod arg;
mod arguments;
mod events;
pub mod generated;
mod reference;
mod wire;

use std::borrow::Cow;
use std::fmt;
use std::marker::PhantomData;

pub use arg::Arg;
use arguments::Arguments;
pub use events::{EventNames, Events};
use reference::Tag;
pub use reference::{Field, Reference};
use serde::Serialize;

/// A call that has not been sent: a method, its params, and the type `T` of its result.
///
/// It does nothing by itself; give it to a `client::Client`. The `client` option of
/// [`rpc_method`](crate::rpc_method) writes a function that makes one, with its arguments checked
/// by the compiler. For anybody's server, make it by hand:
///
/// ```
/// use rpc_method::Call;
///
/// let balance = Call::<String>::new("eth_getBalance").params(("0xf39f", "latest"));
/// assert_eq!(
///     balance.to_request(Some(1))?,
///     r#"{"jsonrpc":"2.0","id":1,"method":"eth_getBalance","params":["0xf39f","latest"]}"#,
/// );
/// # Ok::<_, rpc_method::Error>(())
/// ```
#[must_use = "a call does nothing until a client sends it"]
pub struct Call<T> {
    parts: Parts,
    result: PhantomData<fn() -> T>,
}

/// All of a call but its type, so that the work on it is compiled once.
#[derive(Clone)]
struct Parts {
    method: Cow<'static, str>,
    arguments: Arguments,
    tag: Tag,
    events: Option<Box<EventNames>>,
}

impl<T> Call<T> {
    /// A call of `method`, without params.
    pub fn new(method: impl Into<Cow<'static, str>>) -> Self {
        let (method, arguments) = (method.into(), Arguments::None);
        Self::of(Parts { method, arguments, tag: Tag::next(), events: None })
    }

    fn of(parts: Parts) -> Self {
        Self { parts, result: PhantomData }
    }

    /// Replaces all of the params. A tuple, an array or a `Vec` goes by position, a struct or a map
    /// by name, and `()` means none. One param by position is written `[value]`.
    ///
    /// With anything else, or a value that cannot be serialized, the call fails when it is sent.
    pub fn params(mut self, params: impl Serialize) -> Self {
        self.parts.arguments = Arguments::whole(serde_json::to_string(&params));
        self
    }

    /// The same call, with its result read as another type.
    pub fn returning<U>(self) -> Call<U> {
        Call::of(self.parts)
    }

    /// The method's name.
    pub fn method(&self) -> &str {
        &self.parts.method
    }

    /// This call's result, as a param of another call in the same batch.
    pub fn result(&self) -> Reference<T> {
        Reference::new(self.parts.tag)
    }

    /// A part of this call's result, as a param of another call in the same batch. `path` is a
    /// member's name, an index, or several with dots between: `"lines.0.id"`.
    ///
    /// The server checks that the part exists, and that it is a `U`.
    pub fn field<U: ?Sized>(&self, path: &str) -> Field<U> {
        Field::new(self.parts.tag, path)
    }
}

/// A clone is the same call to a [`Reference`].
impl<T> Clone for Call<T> {
    fn clone(&self) -> Self {
        Self::of(self.parts.clone())
    }
}

/// Leaves out the params, which some servers want their token in.
impl<T> fmt::Debug for Call<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Call").field("method", &self.method()).finish_non_exhaustive()
    }
}

/// What a client can send: a [`Call`], or a generated builder that has setters for optional params.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a call",
    note = "make one with `Call::new`, or with the function that `client` or `#[rpc_api]` writes"
)]
pub trait IntoCall {
    /// The type of the result.
    type Output;

    /// The call as it stands.
    fn into_call(self) -> Call<Self::Output>;
}

impl<T> IntoCall for Call<T> {
    type Output = T;

    fn into_call(self) -> Self {
        self
    }
}
