//! Where generated code finds the library. No other module names a crate of ours.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::Path;

/// The path of the module that generated code calls into, given the value of `crate = ..`.
pub(super) fn private(krate: Option<&Path>) -> TokenStream {
    let krate = krate.map_or_else(|| quote!(::rpc_core), Path::to_token_stream);
    quote!(#krate::__private)
}
