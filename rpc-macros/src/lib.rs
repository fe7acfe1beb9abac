//! The attributes of `rpc-method` and `rpc-core`. Use them through either, which re-export them.
//!
//! ```
//! #[rpc_method::rpc_method("subtract")]
//! fn subtract(minuend: i64, subtrahend: i64) -> i64 {
//!     minuend - subtrahend
//! }
//!
//! assert_eq!(subtract(42, 23), 19);
//! ```

mod expand;
#[cfg(feature = "facade")]
mod facade;
mod parse;
mod spelling;
mod valid;

use proc_macro::TokenStream;

use crate::parse::Attribute;

#[doc = include_str!("docs/rpc_method.md")]
#[proc_macro_attribute]
pub fn rpc_method(options: TokenStream, item: TokenStream) -> TokenStream {
    expand::attribute(Attribute::Method, options.into(), item.into()).into()
}

#[doc = include_str!("docs/rpc_api.md")]
#[proc_macro_attribute]
pub fn rpc_api(options: TokenStream, item: TokenStream) -> TokenStream {
    expand::attribute(Attribute::Api, options.into(), item.into()).into()
}

#[doc = include_str!("docs/rpc_error.md")]
#[proc_macro_derive(RpcError, attributes(rpc))]
pub fn rpc_error(item: TokenStream) -> TokenStream {
    expand::error_type(&syn::parse_macro_input!(item)).into()
}

#[doc = include_str!("docs/rpc_service.md")]
#[proc_macro_attribute]
pub fn rpc_service(options: TokenStream, item: TokenStream) -> TokenStream {
    expand::attribute(Attribute::Service, options.into(), item.into()).into()
}

#[doc = include_str!("docs/rpc_subscription.md")]
#[proc_macro_attribute]
pub fn rpc_subscription(options: TokenStream, item: TokenStream) -> TokenStream {
    expand::attribute(Attribute::Subscription, options.into(), item.into()).into()
}

#[doc(hidden)]
#[proc_macro_derive(Unwarned, attributes(unwarned))]
pub fn unwarned(item: TokenStream) -> TokenStream {
    expand::unwarned(&syn::parse_macro_input!(item)).into()
}

/// The same attributes, for code that depends on `rpc-method` and cannot name `rpc_core`.
macro_rules! through_the_facade {
    ($($name:ident => $attribute:ident),*) => {$(
        #[cfg(feature = "facade")]
        #[doc(hidden)]
        #[proc_macro_attribute]
        pub fn $name(options: TokenStream, item: TokenStream) -> TokenStream {
            $attribute(facade::options(options.into()).into(), item)
        }
    )*};
}

through_the_facade!(
    facade_api => rpc_api,
    facade_method => rpc_method,
    facade_service => rpc_service,
    facade_subscription => rpc_subscription
);

#[cfg(feature = "facade")]
#[doc(hidden)]
#[proc_macro_derive(FacadeError, attributes(rpc))]
pub fn facade_error(item: TokenStream) -> TokenStream {
    expand::error_type(&facade::error_type(syn::parse_macro_input!(item))).into()
}
