//! What a macro can tell from the spelling of a type.

use proc_macro2::{Group, Ident, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::{GenericArgument, PathArguments, Type, TypeParamBound};

use crate::valid::mentions;

/// The type that a param is decoded as.
pub(super) struct Decoded {
    pub(super) ty: TokenStream,
    /// The function takes a reference to it.
    pub(super) by_reference: bool,
    /// It may hold text that is borrowed from the message.
    pub(super) borrows: bool,
}

impl Decoded {
    pub(super) fn of(ty: &Type) -> Self {
        let (ty, by_reference) = match ty {
            Type::Reference(reference) => match &*reference.elem {
                Type::Slice(slice) => {
                    let item = &slice.elem;
                    (quote!(::std::vec::Vec<#item>), true)
                }
                target if is_borrowed_by_serde(target) => (ty.to_token_stream(), false),
                target => (target.to_token_stream(), true),
            },
            _ => (ty.to_token_stream(), false),
        };
        let borrows = mentions(ty.clone(), "&") || mentions(ty.clone(), "'");
        Self { ty: without_lifetimes(ty), by_reference, borrows }
    }
}

fn is_borrowed_by_serde(ty: &Type) -> bool {
    let last = ty.to_token_stream().into_iter().last().map(|last| last.to_string());
    matches!(last.as_deref(), Some("str" | "RawValue" | "Path"))
}

/// Replaces the function's own lifetimes, which are not in scope beside it, with `'_`.
pub(super) fn without_lifetimes(tokens: TokenStream) -> TokenStream {
    let mut after_apostrophe = false;
    let tokens = tokens.into_iter().map(|token| {
        let is_lifetime = after_apostrophe;
        after_apostrophe = matches!(&token, TokenTree::Punct(punct) if punct.as_char() == '\'');
        match token {
            TokenTree::Ident(name) if is_lifetime && name != "static" => {
                Ident::new("_", name.span()).into()
            }
            TokenTree::Group(group) => {
                let mut inner = Group::new(group.delimiter(), without_lifetimes(group.stream()));
                inner.set_span(group.span());
                inner.into()
            }
            token => token,
        }
    });
    tokens.collect()
}

/// The `T` of an `Item = T` anywhere in the type, as in `Result<impl Stream<Item = T>, E>`.
pub(super) fn stream_item(ty: &Type) -> Option<&Type> {
    let bounds = match ty {
        Type::Group(group) => return stream_item(&group.elem),
        Type::Path(path) => return item_in(&path.path),
        Type::ImplTrait(opaque) => &opaque.bounds,
        Type::TraitObject(object) => &object.bounds,
        _ => return None,
    };
    bounds.iter().find_map(|bound| match bound {
        TypeParamBound::Trait(bound) => item_in(&bound.path),
        _ => None,
    })
}

fn item_in(path: &syn::Path) -> Option<&Type> {
    let PathArguments::AngleBracketed(arguments) = &path.segments.last()?.arguments else {
        return None;
    };
    arguments.args.iter().find_map(|argument| match argument {
        GenericArgument::AssocType(binding) if binding.ident == "Item" => Some(&binding.ty),
        GenericArgument::Type(ty) => stream_item(ty),
        _ => None,
    })
}
