//! The typed calls that `client` and `#[rpc_api]` write.

mod builder;
mod maker;
mod types;

use heck::ToUpperCamelCase;
use maker::Maker;
use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, format_ident, quote};
use syn::ext::IdentExt;
use syn::{Expr, ItemImpl, Visibility};
use types::Types;

use super::tokens::generated_name;
use crate::parse::{Method, Service};

#[derive(Default)]
pub(super) struct Generated {
    /// These stand beside the user's item.
    pub(super) types: TokenStream,
    /// These need the library's traits in scope.
    pub(super) impls: TokenStream,
}

/// A type, and not a module, which could not see the types that are local to a function.
pub(super) fn of_function(
    private: &TokenStream,
    method: &Method,
    name: &Expr,
    vis: &Visibility,
    ty: &Ident,
) -> Generated {
    let (types, ty) = (Types { private, block: None }, generated_name(ty));
    let maker =
        Maker { types: &types, method, name, by_position: method.options.by_position.is_some() };
    let mut generated = match maker.has_setters() {
        true => builder::generate(&maker, vis, &ty),
        false => namespace(vis, &ty, &format!("Makes calls of {}.", maker.title())),
    };
    let call = maker.function(&format_ident!("call"), &ty);
    generated.impls.extend(quote!(impl #ty { #call }));
    generated
}

pub(super) fn of_service(
    private: &TokenStream,
    service: &Service,
    vis: &Visibility,
    block: Option<&ItemImpl>,
) -> Generated {
    let (types, owner) = (Types { private, block }, service.ident.unraw());
    let chosen = service.options.client.as_ref().and_then(|client| client.value.clone());
    let calls = generated_name(&chosen.unwrap_or_else(|| format_ident!("{}Calls", service.ident)));
    let mut generated =
        namespace(vis, &calls, &format!("Makes calls of the methods of `{owner}`."));
    let stem = calls.unraw().to_string();
    let stem = stem.strip_suffix("Calls").unwrap_or(&stem);
    let mut functions = TokenStream::new();
    for method in service.methods.iter().filter(|method| method.options.unexposed.is_none()) {
        let by_position =
            method.options.by_position.is_some() || service.options.by_position.is_some();
        let maker = Maker { types: &types, method, name: &service.name_of(method), by_position };
        let ident = &method.signature.ident;
        let builder =
            format_ident!("{stem}{}Call", ident.unraw().to_string().to_upper_camel_case());
        if maker.has_setters() {
            let Generated { types, impls } = builder::generate(&maker, vis, &builder);
            generated.types.extend(types);
            generated.impls.extend(impls);
        }
        maker.function(&generated_name(ident), &builder).to_tokens(&mut functions);
    }
    generated.impls.extend(quote!(impl #calls { #functions }));
    generated
}

fn namespace(vis: &Visibility, ty: &Ident, doc: &str) -> Generated {
    let derives = quote!(#[derive(::core::clone::Clone, ::core::marker::Copy, ::core::fmt::Debug)]);
    Generated { types: quote!(#[doc = #doc] #derives #vis enum #ty {}), impls: TokenStream::new() }
}
