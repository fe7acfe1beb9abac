//! What a transport and middleware tell a call about its circumstances.

mod address;
mod cancellation;
mod identity;
mod tokens;

use std::any::Any;
use std::fmt;
use std::sync::Arc;

pub use address::ClientAddress;
pub use cancellation::Cancellation;
pub use identity::Identity;
pub use tokens::{Tokens, Verifier};

use crate::{Error, Id, SingleRequest};

/// Values that go along with a request, found by their type. It is cheap to clone.
///
/// ```
/// use rpc_method::Context;
///
/// struct Tenant(&'static str);
///
/// let context = Context::new().with(Tenant("north"));
/// assert_eq!(context.get::<Tenant>().map(|tenant| tenant.0), Some("north"));
/// ```
///
/// The core itself looks for [`Identity`], [`Cancellation`], [`ClientAddress`] and
/// [`TraceParent`](crate::TraceParent).
#[derive(Clone, Default)]
pub struct Context(Option<Arc<Link<dyn Any + Send + Sync>>>);

/// A list that shares its tail, so adding to a context leaves other holders of it untouched.
struct Link<T: ?Sized> {
    earlier: Context,
    value: T,
}

struct CurrentCall {
    id: Option<Id<'static>>,
    method: String,
}

impl Context {
    /// A context with nothing in it.
    pub const fn new() -> Self {
        Self(None)
    }

    /// A context that also holds `value`, which hides any earlier value of its type.
    #[must_use = "this context itself is not changed"]
    pub fn with<T: Send + Sync + 'static>(&self, value: T) -> Self {
        Self(Some(Arc::new(Link { earlier: self.clone(), value })))
    }

    /// The value of type `T` that was added last.
    #[inline]
    pub fn get<T: 'static>(&self) -> Option<&T> {
        let mut link = self.0.as_ref()?;
        loop {
            match link.value.downcast_ref() {
                Some(value) => return Some(value),
                None => link = link.earlier.0.as_ref()?,
            }
        }
    }

    /// Who is calling, if a transport or a middleware has found out.
    pub fn identity(&self) -> Option<&Identity> {
        self.get()
    }

    /// The check that a method's `scope` makes, for a scope that depends on the params.
    ///
    /// # Errors
    ///
    /// -32401 if there is no identity, and -32403 if it lacks the scope.
    pub fn require_scope(&self, scope: &str) -> Result<(), Error> {
        let (code, verdict) = match self.identity() {
            Some(caller) if caller.has_scope(scope) => return Ok(()),
            Some(_) => (Error::FORBIDDEN, "Forbidden"),
            None => (Error::UNAUTHENTICATED, "Unauthenticated"),
        };
        Err(Error::new(code, format!("{verdict}: this needs the scope {scope:?}")))
    }

    /// In a handler, the id of its call. A notification has none.
    pub fn id(&self) -> Option<&Id<'static>> {
        self.get::<CurrentCall>()?.id.as_ref()
    }

    /// In a handler, the name that it was called by.
    pub fn method(&self) -> Option<&str> {
        self.get::<CurrentCall>().map(|call| call.method.as_str())
    }

    /// The context that the handler of `request` sees.
    pub(crate) fn for_handler(&self, request: &SingleRequest<'_>) -> Self {
        let id = request.id().cloned().map(Id::into_owned);
        self.with(CurrentCall { id, method: request.method().to_owned() })
    }
}

impl fmt::Debug for Context {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Context").field("identity", &self.identity()).finish_non_exhaustive()
    }
}
