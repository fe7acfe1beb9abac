//! Emits the user's item, and beside it a constant descriptor for each method.
//!
//! After an error the item is still emitted, so one mistake is one message.

mod api;
mod client;
mod descriptor;
mod error_type;
mod function;
mod lints;
mod root;
mod rules;
mod service;
mod shim;
mod site;
mod tokens;
mod types;

pub(crate) use error_type::error_type;
pub(crate) use lints::unwarned;
use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote};
use syn::{Error, Item};

use crate::parse::{Attribute, Fork, Options};

pub(crate) fn attribute(
    attribute: Attribute,
    written: TokenStream,
    item: TokenStream,
) -> TokenStream {
    // An item with a syntax error is passed on as it is, for the compiler to explain.
    let Ok(mut item) = syn::parse2::<Item>(item.clone()) else { return item };
    let mut options = Options::none(attribute, None);
    let read = options.read(&written, false);
    let private = &root::private(options.krate.as_ref().map(|krate| &krate.value));
    // Only the compiler can decide a condition, and it then runs this again on the branch it kept.
    if let Some(Fork { condition, if_so, if_not }) = Fork::of(&mut item) {
        let name = format_ident!("{}", attribute.name());
        let again = quote!(#[#private::#name(#written)]);
        return quote!(#[cfg(#condition)] #again #if_so #[cfg(not(#condition))] #again #if_not);
    }
    let options = read.map(|()| options);
    let added = match (attribute, &mut item) {
        (Attribute::Method | Attribute::Subscription, Item::Fn(function)) => {
            function::expand(private, options, function)
        }
        (Attribute::Service, Item::Impl(block)) => service::expand(private, options, block),
        (Attribute::Api, Item::Trait(api)) => api::expand(private, options, api),
        _ => misplaced(attribute),
    };
    quote!(#item #added)
}

fn misplaced(attribute: Attribute) -> TokenStream {
    let place = match attribute {
        Attribute::Method | Attribute::Subscription => "a function with a body",
        Attribute::Service => "an `impl` block",
        Attribute::Api => "a trait",
    };
    let why = format!("`#[{}]` goes on {place}", attribute.name());
    Error::new(Span::call_site(), why).into_compile_error()
}
