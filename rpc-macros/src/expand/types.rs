//! The types of a signature, as generated code needs them.

use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::{PathArguments, Type, TypeSlice, parse_quote};

use super::tokens::regrouped;
use crate::spelling::{inside_option, mentions, ungrouped};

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
