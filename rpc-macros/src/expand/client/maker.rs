//! The functions that put one method's call together.

use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use syn::{Expr, ExprLit, Lit, Pat};

use super::types::{Types, lifetime_of};
use crate::expand::tokens::{generated_name, local};
use crate::expand::types::Decoded;
use crate::parse::{Argument, Method, ParamOptions};
use crate::spelling::inside_option;

pub(super) struct Maker<'a> {
    pub(super) types: &'a Types<'a>,
    pub(super) method: &'a Method,
    pub(super) name: &'a Expr,
    pub(super) by_position: bool,
}

#[derive(Clone, Copy)]
struct Param<'a> {
    position: usize,
    argument: &'a Argument,
    options: &'a ParamOptions,
}

impl Param<'_> {
    fn is_optional(self) -> bool {
        let is_option = inside_option(&self.argument.ty).is_some() && self.options.whole.is_none();
        is_option || self.options.default.is_some()
    }

    fn variable(self) -> Ident {
        match &self.argument.pattern {
            Pat::Ident(pattern) => generated_name(&pattern.ident),
            _ => format_ident!("arg{}", self.position),
        }
    }
}

impl Maker<'_> {
    /// The method, as docs name it.
    pub(super) fn title(&self) -> String {
        match self.name {
            Expr::Lit(ExprLit { lit: Lit::Str(name), .. }) => format!("`{}`", name.value()),
            _ => format!("`{}`", self.method.signature.ident),
        }
    }

    pub(super) fn has_setters(&self) -> bool {
        self.params().any(Param::is_optional)
    }

    fn params(&self) -> impl Iterator<Item = Param<'_>> + Clone {
        let params = self.method.params().enumerate();
        params.map(|(position, (argument, options))| Param { position, argument, options })
    }

    /// Takes the params that must be given. Gives a `builder` if there are others.
    pub(super) fn function(&self, ident: &Ident, builder: &Ident) -> TokenStream {
        let (private, call) = (self.types.private, local("call"));
        let required = self.params().filter(|param| !param.is_optional());
        let (inputs, steps) =
            (required.clone().map(|it| self.input(it)), required.map(|it| self.step(it)));
        let inputs = quote!(#(#inputs),*);
        let (lifetime, start, result) =
            (lifetime_of(&inputs), self.start(), self.types.result(self.method));
        let (output, value) = match self.has_setters() {
            true => (quote!(#builder<#result>), quote!(#builder { call: #call })),
            false => (quote!(#private::Call<#result>), quote!(#call)),
        };
        let (Method { cfgs, deprecated, .. }, doc) =
            (self.method, format!("Makes a call of {}.", self.title()));
        quote! {
            #(#cfgs)*
            #[doc = #doc]
            #deprecated
            pub fn #ident #lifetime(#inputs) -> #output {
                let #call = #start;
                #(let #call = #steps;)*
                #value
            }
        }
    }

    pub(super) fn setters(&self) -> impl Iterator<Item = TokenStream> {
        self.params().filter(|param| param.is_optional()).map(|param| {
            let (call, input, step) = (local("call"), self.input(param), self.step(param));
            let ident = match param.variable() {
                taken if taken == "call" || taken == "returning" => format_ident!("with_{taken}"),
                free => free,
            };
            let summary = format!("Sets `{}`.\n", param.argument.name().unwrap_or_default());
            let (lifetime, docs) = (lifetime_of(&input), &param.argument.docs);
            quote! {
                #[doc = #summary]
                #(#[doc = #docs])*
                pub fn #ident #lifetime(self, #input) -> Self {
                    let #call = self.call;
                    Self { call: #step }
                }
            }
        })
    }

    fn start(&self) -> TokenStream {
        let (private, options) = (self.types.private, &self.method.options);
        let name = self.types.outside(self.name);
        let structure = if self.by_position { quote!(positional) } else { quote!(named) };
        let events = options.notify.as_ref().zip(options.unsubscribe.as_ref()).map(
            |(notify, unsubscribe)| {
                let [notify, unsubscribe] =
                    [notify, unsubscribe].map(|it| self.types.outside(&it.value));
                let end = options.end.iter().map(|end| self.types.outside(&end.value));
                quote!(.subscription(#notify, #unsubscribe) #(.ending(#end))*)
            },
        );
        quote!(#private::outgoing::#structure(#name) #events)
    }

    fn input(&self, param: Param<'_>) -> TokenStream {
        let variable = param.variable();
        let ty = self.types.argument(&param.argument.ty, param.options.with.is_some());
        quote!(#variable: #ty)
    }

    /// The call with one more param.
    fn step(&self, param: Param<'_>) -> TokenStream {
        let Param { position, argument, options } = param;
        let (private, call, value) = (self.types.private, local("call"), param.variable());
        let (outgoing, name) = (quote!(#private::outgoing), argument.name());
        if options.whole.is_some() {
            quote!(#call.params(#value))
        } else if options.rest.is_some() {
            // The trait does not look at the items, whose type may have no name here.
            let ty = self.types.erased(Decoded::of(&argument.ty).ty);
            quote! {
                match <#ty as #private::RestParam>::KIND {
                    #private::ParamKind::Tail => #outgoing::tail(#call, #position, #name, &#value),
                    _ => #outgoing::extras(#call, #position, &#value),
                }
            }
        } else if let Some(with) = &options.with {
            let ty = self.types.sent(&argument.ty);
            let (module, serializer) = (&with.value, local("serializer"));
            let serialize = quote!(#module::serialize(::core::borrow::Borrow::<#ty>::borrow(&#value), #serializer));
            let serialize = self.types.outside(&serialize);
            quote!(#outgoing::arg_with(#call, #position, #name, |#serializer| #serialize))
        } else {
            quote!(#outgoing::arg(#call, #position, #name, &#value))
        }
    }
}
