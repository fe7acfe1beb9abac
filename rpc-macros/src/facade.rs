//! Writes `crate = ..` for the users of `rpc-method`, under whatever name their manifest gives it.

use proc_macro_crate::{FoundCrate, crate_name};
use proc_macro2::{TokenStream, TokenTree};
use quote::{format_ident, quote};
use syn::{DeriveInput, parse_quote};

pub(crate) fn options(written: TokenStream) -> TokenStream {
    if sets_the_crate(&written) {
        return written;
    }
    let option = option();
    match written.clone().into_iter().last() {
        None => option,
        Some(TokenTree::Punct(last)) if last.as_char() == ',' => quote!(#written #option),
        Some(_) => quote!(#written, #option),
    }
}

pub(crate) fn error_type(mut input: DeriveInput) -> DeriveInput {
    let mut lists = input.attrs.iter().filter_map(|attr| attr.meta.require_list().ok());
    if !lists.any(|list| list.path.is_ident("rpc") && sets_the_crate(&list.tokens)) {
        let option = option();
        input.attrs.push(parse_quote!(#[rpc(#option)]));
    }
    input
}

fn sets_the_crate(options: &TokenStream) -> bool {
    let words: Vec<_> = options.clone().into_iter().map(|token| token.to_string()).collect();
    words.windows(2).any(|pair| pair == ["crate", "="])
}

fn option() -> TokenStream {
    let name = match crate_name("rpc-method") {
        Ok(FoundCrate::Name(name)) => format_ident!("{name}"),
        // Its own tests, or a build without Cargo.
        Ok(FoundCrate::Itself) | Err(_) => format_ident!("rpc_method"),
    };
    quote!(crate = ::#name)
}
