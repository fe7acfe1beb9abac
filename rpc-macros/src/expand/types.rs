//! What a macro can tell from the spelling of a type.

use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::{GenericArgument, PathArguments, Type, TypeParamBound, TypeSlice, parse_quote};

use super::tokens::regrouped;
use crate::parse::ungrouped;
use crate::valid::mentions;

/// The type that a param is decoded as.
pub(super) struct Decoded {
    pub(super) ty: TokenStream,
    /// How the function takes it, if that is not by value.
    pub(super) lending: Option<Lending>,
    /// It may hold text that is borrowed from the message.
    pub(super) borrows: bool,
}

#[derive(Clone, Copy)]
pub(super) enum Lending {
    Reference,
    OptionalReference,
    OptionalSlice,
}

impl Decoded {
    pub(super) fn of(ty: &Type) -> Self {
        let (ty, lending) = match (owner_of(ty), inside_option(ty).and_then(owner_of)) {
            (Some((owner, _)), _) => (owner, Some(Lending::Reference)),
            (_, Some((owner, is_slice))) => {
                let lending =
                    if is_slice { Lending::OptionalSlice } else { Lending::OptionalReference };
                (quote!(::core::option::Option<#owner>), Some(lending))
            }
            _ => (ty.to_token_stream(), None),
        };
        let borrows = mentions(ty.clone(), "&") || mentions(ty.clone(), "'");
        Self { ty: without_lifetimes(ty), lending, borrows }
    }

    /// The function's argument, given the variable that holds the decoded value.
    pub(super) fn argument(&self, variable: &Ident) -> TokenStream {
        match self.lending {
            None => quote!(#variable),
            Some(Lending::Reference) => quote!(&#variable),
            Some(Lending::OptionalReference) => quote!(#variable.as_ref()),
            Some(Lending::OptionalSlice) => quote!(#variable.as_deref()),
        }
    }
}

/// For a reference that serde cannot make, the type to lend it from, and whether it is a slice.
fn owner_of(ty: &Type) -> Option<(TokenStream, bool)> {
    let Type::Reference(reference) = ty else { return None };
    match &*reference.elem {
        Type::Slice(TypeSlice { elem, .. }) => Some((quote!(::std::vec::Vec<#elem>), true)),
        target if is_borrowed_by_serde(target) => None,
        target => Some((target.to_token_stream(), false)),
    }
}

fn inside_option(ty: &Type) -> Option<&Type> {
    let Type::Path(path) = ty else { return None };
    let last = path.path.segments.last().filter(|last| last.ident == "Option")?;
    let PathArguments::AngleBracketed(arguments) = &last.arguments else { return None };
    let GenericArgument::Type(inner) = arguments.args.first()? else { return None };
    Some(inner)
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
            TokenTree::Group(group) => regrouped(&group, without_lifetimes(group.stream())),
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

/// A type that has the same error as `ty`, if that may be a `Result`, and no `impl Trait`.
pub(super) fn nameable_result(ty: &Type) -> Option<TokenStream> {
    let Type::Path(mut path) = ungrouped(ty).clone() else { return None };
    let is_opaque = |tokens: &dyn ToTokens| mentions(tokens.to_token_stream(), "impl");
    let last = path.path.segments.last_mut()?;
    if let PathArguments::AngleBracketed(arguments) = &mut last.arguments
        && last.ident.to_string().ends_with("Result")
    {
        arguments.args.iter_mut().filter(|it| is_opaque(it)).for_each(|it| *it = parse_quote!(()));
    }
    (!is_opaque(&path)).then(|| without_lifetimes(path.to_token_stream()))
}
