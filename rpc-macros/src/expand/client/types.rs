//! A server's types, as a client can name them.

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote};
use syn::visit_mut::{self, VisitMut};
use syn::{ItemImpl, Lifetime, Type, TypeReference, parse_quote};

use crate::expand::tokens::with_self;
use crate::expand::types::Decoded;
use crate::parse::Method;
use crate::spelling::{inside_option, mentions, named, stream_item, ungrouped};

/// What every borrow in an argument is named, since `impl Trait` cannot leave one out.
const LIFETIME: &str = "'arg";

/// Spelled so, a type is no `Result`, and the docs can show it as it is.
const PLAIN: &str = "bool f32 f64 i8 i16 i32 i64 u8 u16 u32 u64 usize String Vec Option";

pub(super) struct Types<'a> {
    pub(super) private: &'a TokenStream,
    /// The block that the methods are in.
    pub(super) block: Option<&'a ItemImpl>,
}

impl Types<'_> {
    /// What may be passed for a param.
    pub(super) fn argument(&self, ty: &Type, has_module: bool) -> TokenStream {
        let (private, sent) = (self.private, self.sent(ty));
        if has_module {
            quote!(impl ::core::borrow::Borrow<#sent>)
        } else if self.is_unnameable(ty) {
            quote!(impl #private::Serialize)
        } else if let Some(inner) = inside_option(&sent).filter(|it| inside_option(it).is_some()) {
            // The outer `None` is said by not calling the setter.
            quote!(impl #private::Arg<#inner>)
        } else {
            quote!(impl #private::Arg<#sent>)
        }
    }

    /// The type of a param's value, without the borrow by which its function takes it.
    pub(super) fn sent(&self, ty: &Type) -> Type {
        let tokens = match ty {
            Type::Reference(reference) => self.outside(&reference.elem),
            other => self.outside(&Decoded::of(other).ty),
        };
        let mut ty = parse_quote!(#tokens);
        NameLifetimes.visit_type_mut(&mut ty);
        ty
    }

    /// The `T` of a method's `Call<T>`.
    pub(super) fn result(&self, method: &Method) -> TokenStream {
        let private = self.private;
        let Some(output) = &method.output else { return quote!(()) };
        if !method.is_subscription() {
            return self.answer(output).into_token_stream();
        }
        let event = match stream_item(output) {
            Some(item) => self.answer(item),
            None if self.is_unnameable(output) => self.any(),
            None => {
                let stream = self.answer(output);
                self.unwrapped(&parse_quote!(<#stream as #private::Stream>::Item))
            }
        };
        quote!(#private::Events<#event>)
    }

    /// What a caller is sent by a function that returns `ty`.
    fn answer(&self, ty: &Type) -> Type {
        // The compiler is the better judge of an alias, but only of a type that it can be shown.
        let spelled = named(ty).and_then(|(name, types)| {
            let is_sure = name == "Result" && types.len() == 2;
            let is_likely = name.ends_with("Result") && self.is_unnameable(ty);
            types.first().copied().filter(|_| is_sure || is_likely)
        });
        if self.is_unnameable(spelled.unwrap_or(ty)) {
            return self.any();
        }
        let tokens = self.outside(spelled.unwrap_or(ty));
        let mut owned = parse_quote!(#tokens);
        Own.visit_type_mut(&mut owned);
        let is_plain = named(&owned).is_none_or(|(name, _)| PLAIN.split(' ').any(|it| it == name));
        if spelled.is_some() || is_plain { owned } else { self.unwrapped(&owned) }
    }

    fn unwrapped(&self, ty: &Type) -> Type {
        let private = self.private;
        let is_result = quote!(#private::outgoing::IsResult<{ <#private::Probe<#ty>>::IS_RESULT }>);
        parse_quote!(<#is_result as #private::outgoing::Answer<#ty>>::Value)
    }

    fn any(&self) -> Type {
        let private = self.private;
        parse_quote!(#private::Value)
    }

    /// Whether it is opaque, or depends on what a generic service is made with.
    fn is_unnameable(&self, ty: &impl ToTokens) -> bool {
        let tokens = self.outside(ty);
        let generics = self.block.iter().map(|block| &block.generics);
        let mut parameters = generics.flat_map(|generics| {
            let types = generics.type_params().map(|it| &it.ident);
            types.chain(generics.const_params().map(|it| &it.ident))
        });
        mentions(tokens.clone(), "impl")
            || parameters.any(|it| mentions(tokens.clone(), &it.to_string()))
    }

    /// A collection of the same kind, with `()` for each type in it that has no name here.
    pub(super) fn erased(&self, collection: TokenStream) -> Type {
        let tokens = self.outside(&collection);
        let mut ty = parse_quote!(#tokens);
        if let Type::Path(syn::TypePath { path, .. }) = &mut ty
            && let Some(last) = path.segments.last_mut()
            && let syn::PathArguments::AngleBracketed(list) = &mut last.arguments
        {
            list.args
                .iter_mut()
                .filter(|it| self.is_unnameable(it))
                .for_each(|it| *it = parse_quote!(()));
        }
        ty
    }

    /// The user's tokens, for use outside their block.
    pub(super) fn outside(&self, tokens: &impl ToTokens) -> TokenStream {
        let tokens = tokens.to_token_stream();
        match self.block {
            Some(block) => with_self(tokens, &block.self_ty.to_token_stream()),
            None => tokens,
        }
    }
}

/// The generics of a function that has these arguments.
pub(super) fn lifetime_of(inputs: &TokenStream) -> Option<TokenStream> {
    let lifetime = lifetime();
    inputs.to_string().contains(LIFETIME).then(|| quote!(<#lifetime>))
}

fn lifetime() -> Lifetime {
    Lifetime::new(LIFETIME, Span::call_site())
}

struct NameLifetimes;

impl VisitMut for NameLifetimes {
    fn visit_lifetime_mut(&mut self, written: &mut Lifetime) {
        if written.ident != "static" {
            *written = lifetime();
        }
    }

    fn visit_type_reference_mut(&mut self, reference: &mut TypeReference) {
        reference.lifetime.get_or_insert_with(lifetime);
        visit_mut::visit_type_reference_mut(self, reference);
    }
}

/// Makes a type one that borrows nothing.
struct Own;

impl VisitMut for Own {
    fn visit_lifetime_mut(&mut self, written: &mut Lifetime) {
        *written = parse_quote!('static);
    }

    fn visit_type_mut(&mut self, ty: &mut Type) {
        visit_mut::visit_type_mut(self, ty);
        let Type::Reference(reference) = ty else { return };
        let target = ungrouped(&reference.elem);
        *ty = match (target, named(target).unwrap_or_default().0.as_str()) {
            (Type::Slice(syn::TypeSlice { elem, .. }), _) => parse_quote!(::std::vec::Vec<#elem>),
            (_, "str") => parse_quote!(::std::string::String),
            (_, "Path" | "RawValue") => parse_quote!(::std::boxed::Box<#target>),
            _ => target.clone(),
        };
    }
}
