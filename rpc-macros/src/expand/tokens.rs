//! Pieces that all generated code is made of.

use proc_macro2::{Group, Ident, Literal, Span, TokenStream, TokenTree};
use quote::{format_ident, quote};
use syn::Expr;

/// Puts generated items in a scope of their own.
pub(super) fn out_of_sight(private: &TokenStream, items: &TokenStream) -> TokenStream {
    quote! {
        const _: () = {
            use #private::traits::*;
            #items
        };
    }
}

/// A variable that cannot clash with any of the user's names.
pub(super) fn local(name: &str) -> Ident {
    format_ident!("__{name}", span = Span::mixed_site())
}

/// A doc comment as one constant.
pub(super) fn doc(lines: &[Expr]) -> TokenStream {
    if lines.is_empty() { quote!("") } else { quote!(::core::concat!(#(#lines, "\n"),*)) }
}

/// Makes the compiler report errors in `tokens` at `place`, without changing what they refer to.
pub(super) fn located(tokens: TokenStream, place: Span) -> TokenStream {
    respanned(tokens, &|span| span.located_at(place))
}

pub(super) fn respanned(tokens: TokenStream, change: &dyn Fn(Span) -> Span) -> TokenStream {
    let tokens = tokens.into_iter().map(|mut token| {
        let span = change(token.span());
        if let TokenTree::Group(group) = &token {
            token = Group::new(group.delimiter(), respanned(group.stream(), change)).into();
        }
        token.set_span(span);
        token
    });
    tokens.collect()
}

/// Spells `Self` out, for tokens that are moved out of their `impl` block.
pub(super) fn with_self(tokens: TokenStream, ty: &TokenStream) -> TokenStream {
    let mut tokens = tokens.into_iter().peekable();
    let mut spelled = TokenStream::new();
    while let Some(token) = tokens.next() {
        let starts_path =
            matches!(tokens.peek(), Some(TokenTree::Punct(it)) if it.as_char() == ':');
        spelled.extend(match token {
            TokenTree::Ident(word) if word == "Self" && starts_path => quote!(<#ty>),
            TokenTree::Ident(word) if word == "Self" => ty.clone(),
            TokenTree::Group(group) => regrouped(&group, with_self(group.stream(), ty)).into(),
            token => token.into(),
        });
    }
    spelled
}

/// `group` with other contents.
pub(super) fn regrouped(group: &Group, inside: TokenStream) -> TokenTree {
    let mut changed = Group::new(group.delimiter(), inside);
    changed.set_span(group.span());
    changed.into()
}

/// A name that is shown at the user's token, and that lints know to be a macro's.
pub(super) fn generated_name(name: &Ident) -> Ident {
    let mut name = name.clone();
    name.set_span(name.span().resolved_at(Span::call_site()));
    name
}

/// The file and line of a token.
pub(super) fn location(span: Span) -> TokenStream {
    let line = Literal::usize_unsuffixed(span.unwrap().line());
    quote!((::core::file!(), #line))
}
