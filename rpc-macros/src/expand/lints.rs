//! Keeps generated code quiet without an `allow` of its own, which a `forbid` would refuse.
//!
//! The compiler never reports a deprecated item in what a derive writes. So a shim that calls a
//! deprecated method is passed through a derive that writes the function's path anew.

use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::quote;
use syn::DeriveInput;

use super::tokens::{out_of_sight, regrouped, respanned};

const MARK: &str = "__rpc_deprecated";

/// The path of a deprecated item, for use inside [`quietly`].
pub(super) fn deprecated(path: &TokenStream) -> TokenStream {
    let mark = Ident::new(MARK, Span::call_site());
    quote!(#mark(#path))
}

/// Puts items out of sight, under the lints that the user allows.
pub(super) fn quietly(
    private: &TokenStream,
    allowances: &[syn::Attribute],
    has_deprecated: bool,
    items: TokenStream,
) -> TokenStream {
    let items = match has_deprecated {
        true => quote!(
            #[derive(#private::Unwarned)] #[unwarned(#items)]
            enum __RpcUnwarned {}
        ),
        false => items,
    };
    let items = out_of_sight(private, &items);
    quote!(#(#allowances)* #items)
}

pub(crate) fn unwarned(input: &DeriveInput) -> TokenStream {
    let lists = input.attrs.iter().filter_map(|attr| attr.meta.require_list().ok());
    let ours = lists.filter(|list| list.path.is_ident("unwarned"));
    ours.map(|list| unmarked(list.tokens.clone())).collect()
}

fn unmarked(tokens: TokenStream) -> TokenStream {
    let mut after_mark = false;
    let tokens = tokens.into_iter().map(|token| {
        let is_mark = matches!(&token, TokenTree::Ident(word) if word == MARK);
        match (std::mem::replace(&mut after_mark, is_mark), token) {
            _ if is_mark => TokenStream::new(),
            (true, TokenTree::Group(path)) => {
                respanned(path.stream(), &|it| it.resolved_at(Span::call_site()))
            }
            (_, TokenTree::Group(group)) => regrouped(&group, unmarked(group.stream())).into(),
            (_, token) => token.into(),
        }
    });
    tokens.collect()
}
