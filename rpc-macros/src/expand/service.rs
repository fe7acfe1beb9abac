//! `#[rpc_service]`.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::spanned::Spanned;
use syn::{ImplItem, ItemImpl, Result, parse_quote};

use super::site::{Owner, Site};
use super::tokens::location;
use super::{client, lints};
use crate::parse::{Method, Options, Service};
use crate::spelling::mentions;
use crate::valid;

pub(super) fn expand(
    private: &TokenStream,
    options: Result<Options>,
    block: &mut ItemImpl,
) -> TokenStream {
    let service = Service::of_block(options, block);
    service.and_then(|service| implemented(private, &service, block)).unwrap_or_else(|error| {
        // An empty service, or `.service(..)` would add a second error to this one.
        let (error, empty) = (error.into_compile_error(), service_impl(private, block, &[], &[]));
        quote!(#error #empty)
    })
}

fn implemented(private: &TokenStream, service: &Service, block: &ItemImpl) -> Result<TokenStream> {
    valid::service(service, block)?;
    let ty = &block.self_ty;
    let (functions, methods): (Vec<_>, Vec<_>) = service.methods.iter().partition(|method| {
        let needs_no_value =
            method.signature.receiver().is_none() && block.generics.params.is_empty();
        method.options.unexposed.is_some() && needs_no_value
    });
    let owner = Owner::Type(&service.ident);
    let methods = descriptors(private, service, owner, true, methods);
    let functions = descriptors(private, service, owner, false, functions);
    let implementation = service_impl(private, block, &methods, &functions);
    let registration = (!functions.is_empty()).then(|| {
        let descriptors = quote!(<#ty as #private::Service>::__FUNCTIONS);
        quote!(#private::submit!(#private::Registration { descriptors: #descriptors });)
    });
    let client = (service.options.client.as_ref())
        .map(|_| client::of_service(private, service, &parse_quote!(pub), Some(block)));
    Ok(assembled(
        private,
        service,
        client.unwrap_or_default(),
        &quote!(#implementation #registration),
    ))
}

pub(super) fn descriptors<'a>(
    private: &TokenStream,
    service: &Service,
    owner: Owner<'_>,
    has_value: bool,
    methods: impl IntoIterator<Item = &'a Method>,
) -> Vec<TokenStream> {
    let scope = service.options.scope.as_ref().map(|scope| &scope.value);
    let site = Site { private, owner, has_value, scope, is_deprecated: service.is_deprecated };
    let conditional = |method: &Method| {
        let (cfgs, descriptor) = (&method.cfgs, site.descriptor(method, &service.name_of(method)));
        quote!(#(#cfgs)* #descriptor)
    };
    methods.into_iter().map(conditional).collect()
}

/// The client's types in the open, and all else out of sight.
pub(super) fn assembled(
    private: &TokenStream,
    service: &Service,
    client::Generated { types, impls }: client::Generated,
    server: &TokenStream,
) -> TokenStream {
    let has_deprecated =
        service.is_deprecated || service.methods.iter().any(|it| it.deprecated.is_some());
    let items =
        lints::quietly(private, &service.allowances, has_deprecated, quote!(#server #impls));
    quote!(#types #items)
}

fn service_impl(
    private: &TokenStream,
    block: &ItemImpl,
    methods: &[TokenStream],
    functions: &[TokenStream],
) -> TokenStream {
    let (ty, mut generics) = (&block.self_ty, block.generics.clone());
    if !generics.params.is_empty() || mentions(ty.to_token_stream(), "_") {
        let bound = parse_quote!(Self: ::core::marker::Send + ::core::marker::Sync + 'static);
        generics.make_where_clause().predicates.push(bound);
    }
    let (parameters, _, bounds) = generics.split_for_impl();
    let macro_calls = block.items.iter().filter_map(|item| match item {
        ImplItem::Macro(call) => Some(location(call.mac.path.span())),
        _ => None,
    });
    quote! {
        #[automatically_derived]
        impl #parameters #private::Service for #ty #bounds {
            const __METHODS: &'static [#private::Descriptor] = &[#(#methods),*];
            const __FUNCTIONS: &'static [#private::Descriptor] = &[#(#functions),*];
            const __MACRO_CALLS: &'static [(&'static str, u32)] = &[#(#macro_calls),*];
        }
    }
}
