//! `#[rpc_api]`: a trait, a server around any implementation of it, and its calls.

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, format_ident, quote};
use syn::visit_mut::{self, VisitMut};
use syn::{
    ItemTrait, Result, ReturnType, TraitItem, TraitItemFn, TypeImplTrait, TypeParamBound,
    parse_quote,
};

use super::site::Owner;
use super::tokens::generated_name;
use super::{client, lints, service};
use crate::parse::{Options, Service};
use crate::valid;

pub(super) fn expand(
    private: &TokenStream,
    options: Result<Options>,
    api: &mut ItemTrait,
) -> TokenStream {
    let chosen = options.as_ref().ok().and_then(|it| it.server.as_ref()).map(|it| it.value.clone());
    let name = generated_name(&chosen.unwrap_or_else(|| format_ident!("{}Server", api.ident)));
    let service = Service::of_trait(options, api).and_then(|it| valid::api(&it, api).map(|()| it));
    make_sendable(api);
    let server = Server { private, api, name, parameter: format_ident!("Implementation") };
    let items = match service {
        Ok(service) => {
            let client = client::of_service(private, &service, &api.vis, None);
            service::assembled(private, &service, client, &server.implementation(&service))
        }
        // An empty server, or `.service(..)` would add a second error to this one.
        Err(error) => {
            let (error, empty) = (error.into_compile_error(), server.service_impl(None, &[]));
            quote!(#error #empty)
        }
    };
    let declaration = server.declaration();
    quote!(#declaration #items)
}

struct Server<'a> {
    private: &'a TokenStream,
    api: &'a ItemTrait,
    name: Ident,
    parameter: Ident,
}

impl Server<'_> {
    fn declaration(&self) -> TokenStream {
        let Self { api: ItemTrait { vis, ident, .. }, name, parameter, .. } = self;
        let doc =
            format!("Serves an implementation of [`{ident}`]. Give it to `Builder::service`.");
        quote! {
            #[doc = #doc]
            #[derive(::core::clone::Clone, ::core::fmt::Debug)]
            #vis struct #name<#parameter>(pub #parameter);
        }
    }

    fn implementation(&self, service: &Service) -> TokenStream {
        let ident = &self.api.ident;
        let owner = Owner::Api(ident, &self.parameter);
        let methods = service::descriptors(self.private, service, owner, true, &service.methods);
        let api = ident.to_token_stream();
        self.service_impl(
            Some(if service.is_deprecated { lints::deprecated(&api) } else { api }),
            &methods,
        )
    }

    fn service_impl(&self, api: Option<TokenStream>, methods: &[TokenStream]) -> TokenStream {
        let (Self { private, name, parameter, .. }, api) = (self, api.iter());
        quote! {
            #[automatically_derived]
            impl<#parameter> #private::Service for #name<#parameter>
            where
                #parameter: #(#api +)* ::core::marker::Send + ::core::marker::Sync + 'static,
            {
                const __METHODS: &'static [#private::Descriptor] = &[#(#methods),*];
            }
        }
    }
}

/// A server is generic over the implementation, so the trait must promise that what it returns is
/// `Send`. An implementation can still write `async fn`.
fn make_sendable(api: &mut ItemTrait) {
    let is_boxing = |attr: &syn::Attribute| {
        attr.path().segments.last().is_some_and(|it| it.ident == "async_trait")
    };
    let is_boxed = api.attrs.iter().any(is_boxing);
    api.colon_token.get_or_insert_default();
    api.supertraits.push(parse_quote!(::core::marker::Send));
    api.supertraits.push(parse_quote!(::core::marker::Sync));
    for item in &mut api.items {
        let TraitItem::Fn(function) = item else { continue };
        if !is_boxed && function.sig.asyncness.take().is_some() {
            return_a_future(function);
        }
        AddSend.visit_return_type_mut(&mut function.sig.output);
    }
}

fn return_a_future(function: &mut TraitItemFn) {
    let output = match &function.sig.output {
        ReturnType::Type(_, ty) => ty.to_token_stream(),
        ReturnType::Default => quote!(()),
    };
    function.sig.output = parse_quote!(-> impl ::core::future::Future<Output = #output>);
    if let Some(body) = &mut function.default {
        *body = parse_quote!({ async move #body });
    }
}

struct AddSend;

impl VisitMut for AddSend {
    fn visit_type_impl_trait_mut(&mut self, opaque: &mut TypeImplTrait) {
        visit_mut::visit_type_impl_trait_mut(self, opaque);
        let has = |name: &str| {
            opaque.bounds.iter().any(|bound| match bound {
                TypeParamBound::Trait(it) => {
                    it.path.segments.last().is_some_and(|it| it.ident == name)
                }
                _ => false,
            })
        };
        if (has("Future") || has("Stream")) && !has("Send") {
            opaque.bounds.push(parse_quote!(::core::marker::Send));
        }
    }
}
