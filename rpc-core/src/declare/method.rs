//! Methods that are values: trait objects and services.

use std::sync::Arc;

use async_trait::async_trait;
use serde_json::Value;

use super::{Descriptor, MethodOptions, Shim, boxed};
use crate::bind::{Param, Shared};
use crate::{Context, Error, Params};

/// A method that reads its params by hand. Add it with [`Builder::method`](crate::Builder::method).
///
/// ```
/// use rpc_method::{Context, Error, Method, Params, async_trait};
/// use serde_json::Value;
///
/// struct Shout;
///
/// #[async_trait]
/// impl Method for Shout {
///     fn name(&self) -> &str {
///         "shout"
///     }
///
///     async fn call(&self, params: Params<'_>, _: &Context) -> Result<Value, Error> {
///         Ok(params.get::<String>("text")?.to_uppercase().into())
///     }
/// }
/// ```
#[async_trait]
pub trait Method: Send + Sync + 'static {
    /// The name on the wire. It is read once, when the method is added.
    fn name(&self) -> &str;

    /// Answers a call.
    async fn call(&self, params: Params<'_>, context: &Context) -> Result<Value, Error>;

    /// The method's scope, time limit and documentation.
    fn options(&self) -> MethodOptions {
        MethodOptions::new()
    }
}

#[async_trait]
impl Method for Box<dyn Method> {
    fn name(&self) -> &str {
        (**self).name()
    }

    async fn call(&self, params: Params<'_>, context: &Context) -> Result<Value, Error> {
        (**self).call(params, context).await
    }

    fn options(&self) -> MethodOptions {
        (**self).options()
    }
}

pub(crate) fn method<M: Method>() -> Descriptor {
    let shim = Shim::Async(|call, sink| {
        boxed(async move {
            let params = call.params();
            params.refuse_repeats()?;
            call.proceed()?;
            let result = call.state::<M>(0).call(params, call.context()).await?;
            sink.write(&result)
        })
    });
    let params = const { &[Param::whole(None)] };
    Descriptor { shim, params, takes_context: true, ..Descriptor::DEFAULT }
}

/// A value whose methods can be called remotely. [`rpc_service`](crate::rpc_service) and
/// [`rpc_api`](crate::rpc_api) implement it.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a service",
    note = "put `#[rpc_service]` on its `impl` block"
)]
pub trait Service: Send + Sync + Sized + 'static {
    #[doc(hidden)]
    const __METHODS: &'static [Descriptor];

    /// Associated functions that a settings file can name with no value of the type at hand.
    #[doc(hidden)]
    const __FUNCTIONS: &'static [Descriptor] = &[];

    /// The file and line of each macro call in the block, whose functions the attribute cannot see.
    #[doc(hidden)]
    const __MACRO_CALLS: &'static [(&'static str, u32)] = &[];

    #[doc(hidden)]
    fn __into_shared(self) -> Shared {
        Arc::new(self)
    }

    #[doc(hidden)]
    fn __share(this: Arc<Self>) -> Shared {
        this
    }
}

/// Lets the rest of a program keep a handle on a service.
impl<S: Service> Service for Arc<S> {
    const __METHODS: &'static [Descriptor] = S::__METHODS;
    const __MACRO_CALLS: &'static [(&'static str, u32)] = S::__MACRO_CALLS;

    fn __into_shared(self) -> Shared {
        S::__share(self)
    }

    fn __share(this: Arc<Self>) -> Shared {
        S::__share(Self::clone(&this))
    }
}
