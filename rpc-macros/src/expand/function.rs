//! `#[rpc_method]` and `#[rpc_subscription]` on a free function.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Error, ItemFn, Result, parse_quote};

use super::site::{Owner, Site};
use super::{client, lints};
use crate::parse::{Method, Options};
use crate::valid;

pub(super) fn expand(
    private: &TokenStream,
    options: Result<Options>,
    function: &mut ItemFn,
) -> TokenStream {
    Method::parse(options, &function.attrs, &mut function.sig)
        .and_then(|method| registered(private, &method, function))
        .unwrap_or_else(Error::into_compile_error)
}

fn registered(private: &TokenStream, method: &Method, function: &ItemFn) -> Result<TokenStream> {
    valid::function(method)?;
    let name = method.options.name.clone().unwrap_or_else(|| parse_quote!(""));
    let site =
        Site { private, owner: Owner::None, has_value: false, scope: None, is_deprecated: false };
    let descriptor = site.descriptor(method, &name);
    let client = method.options.client.as_ref().map(|client| {
        let ty = client.value.as_ref().unwrap_or(&method.signature.ident);
        client::of_function(private, method, &name, &function.vis, ty)
    });
    let client::Generated { types, impls } = client.unwrap_or_default();
    let items = quote! {
        const __RPC_METHODS: &[#private::Descriptor] = &[#descriptor];
        #private::submit!(#private::Registration { descriptors: __RPC_METHODS });
        #impls
    };
    let items = lints::quietly(private, &method.allowances, method.deprecated.is_some(), items);
    Ok(quote!(#types #items))
}
