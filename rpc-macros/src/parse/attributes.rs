//! Reads the attributes that are Rust's own.

use syn::{Attribute, Expr, Meta, parse_quote};

pub(super) fn named<'a>(
    attrs: &'a [Attribute],
    name: &'a str,
) -> impl Iterator<Item = &'a Attribute> {
    attrs.iter().filter(move |attr| attr.path().is_ident(name))
}

/// The lines of a doc comment. They are expressions because `#[doc = include_str!(..)]` is one.
pub(super) fn docs(attrs: &[Attribute]) -> Vec<Expr> {
    let lines = named(attrs, "doc").filter_map(|attr| attr.meta.require_name_value().ok());
    lines.map(|line| line.value.clone()).collect()
}

/// The lints that the user lets pass. They hold for generated code too, which repeats their types.
pub(super) fn allowances(attrs: &[Attribute]) -> Vec<Attribute> {
    let lists = named(attrs, "allow").chain(named(attrs, "expect"));
    let allow = |attr: &Attribute| match &attr.meta {
        Meta::List(syn::MetaList { tokens, .. }) => Some(parse_quote!(#[allow(#tokens)])),
        _ => None,
    };
    lists.filter_map(allow).collect()
}
