//! An argument's garde rules: the code that runs them, and the code that shows them in its schema.
//!
//! garde's derive would name a crate that the user may not have, so its rules are called directly.

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote};
use syn::{Expr, ExprLit, Lit};

use super::tokens::{local, located};
use crate::parse::{Bounds, Rule};

/// What a slot validates its value with, if there is anything to run.
pub(super) fn validator(
    private: &TokenStream,
    ty: &TokenStream,
    rules: &[Rule],
) -> Option<TokenStream> {
    let of_its_type = quote!(#private::validate::<#ty>);
    let [value, source, decode, report, path] =
        ["value", "source", "decode", "report", "path"].map(local);
    let nested = match rules {
        [] => return None,
        [Rule::Dive] => return Some(of_its_type),
        _ if dives(rules) => quote!(#of_its_type(#value, #source, #decode)),
        _ => quote!(::std::vec::Vec::new()),
    };
    let library = quote!(#private::rules);
    let checks = rules.iter().map(|rule| check(&library, rule));
    Some(quote! {
        |#value, #source, #decode| {
            let (mut #report, #path) = (#library::Report::new(), #library::Path::empty);
            #(#checks)*
            #library::problems(#report, #nested)
        }
    })
}

fn dives(rules: &[Rule]) -> bool {
    rules.iter().any(|rule| matches!(rule, Rule::Dive))
}

fn check(library: &TokenStream, rule: &Rule) -> TokenStream {
    let [value, report, path, key] = ["value", "report", "path", "key"].map(local);
    let apply = |place: &Ident, module: TokenStream, arguments: TokenStream| {
        let (function, value) = (
            located(quote!(#library::#module::apply), place.span()),
            located(quote!(#value), place.span()),
        );
        quote!(#function(#value, #arguments))
    };
    let outcome = match rule {
        Rule::Dive => return TokenStream::new(),
        Rule::Inner(name, rules) => {
            let checks = rules.iter().map(|rule| check(library, rule));
            let each = quote!(|#value, #key| { let #path = || #path().join(#key); #(#checks)* });
            let applied = apply(name, quote!(inner), each);
            return quote!(#applied;);
        }
        Rule::Range(bounds) => apply(&bounds.key, quote!(range), range(bounds)),
        Rule::Length(unit, bounds) => apply(&bounds.key, quote!(length::#unit), length(bounds)),
        Rule::Plain(name) => match name.to_string().as_str() {
            "ip" => apply(name, quote!(ip), quote!((#library::ip::IpKind::Any,))),
            "ipv4" => apply(name, quote!(ip), quote!((#library::ip::IpKind::V4,))),
            "ipv6" => apply(name, quote!(ip), quote!((#library::ip::IpKind::V6,))),
            _ => apply(name, name.to_token_stream(), quote!(())),
        },
        Rule::Given(name, function) if name == "custom" => quote!((#function)(#value, &())),
        Rule::Given(name, given) => match &**given {
            Expr::Lit(ExprLit { lit: Lit::Str(regex), .. }) if name == "pattern" => {
                let module = located(quote!(#library::pattern::regex), name.span());
                let compiled = quote!({
                    static PATTERN: #module::StaticPattern = #module::init_pattern!(#regex);
                    &PATTERN
                });
                apply(name, quote!(pattern), quote!((#compiled,)))
            }
            _ => apply(name, name.to_token_stream(), quote!((&#given,))),
        },
    };
    quote!(#library::note(&mut #report, #path, #outcome);)
}

/// `plain`, which is an optional schema function, with the keywords that stand for `rules`.
pub(super) fn schema(
    private: &TokenStream,
    ty: &TokenStream,
    plain: TokenStream,
    rules: &[Rule],
) -> TokenStream {
    let (generator, shown, keywords) = (local("generator"), local("shown"), keywords(rules));
    if keywords.is_empty() {
        return plain;
    }
    let schema = quote!(#private::rules::schema::<#ty>(#generator, #plain, |#shown| { #keywords }));
    quote!(::core::option::Option::Some(|#generator| #schema))
}

fn keywords(rules: &[Rule]) -> TokenStream {
    let shown = local("shown");
    let calls = rules.iter().filter_map(|rule| {
        let (method, arguments) = match rule {
            Rule::Dive => return None,
            Rule::Range(bounds) => (quote!(range), range(bounds)),
            Rule::Length(_, bounds) => (quote!(length), length(bounds)),
            Rule::Inner(_, rules) => {
                let inside = keywords(rules);
                (quote!(inner), quote!(|#shown| { #inside }))
            }
            Rule::Plain(name) => match name.to_string().as_str() {
                "url" => (quote!(format), quote!("uri")),
                format @ ("email" | "ip" | "ipv4" | "ipv6") => (quote!(format), quote!(#format)),
                _ => return None,
            },
            Rule::Given(name, given) => match name.to_string().as_str() {
                "pattern" => (quote!(pattern), quote!(&#given)),
                "prefix" => (quote!(text), quote!("^", &#given, "")),
                "suffix" => (quote!(text), quote!("", &#given, "$")),
                "contains" => (quote!(text), quote!("", &#given, "")),
                _ => return None,
            },
        };
        Some(quote!(#shown.#method(#arguments);))
    });
    calls.collect()
}

fn range(Bounds { min, max, .. }: &Bounds) -> TokenStream {
    let [min, max] = [min, max].map(|bound| match bound {
        Some(bound) => quote!(::core::option::Option::Some(#bound)),
        None => quote!(::core::option::Option::None),
    });
    quote!((#min, #max))
}

fn length(Bounds { min, max, .. }: &Bounds) -> TokenStream {
    let min = min.as_ref().map_or(quote!(0), ToTokens::to_token_stream);
    let max = max.as_ref().map_or(quote!(::core::primitive::usize::MAX), ToTokens::to_token_stream);
    quote!((#min, #max))
}
