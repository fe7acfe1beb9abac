//! The closure that binds a call's params, calls the function and writes its result.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Expr, ExprLit, Lit};

use super::site::{Owner, Site};
use super::tokens::{local, located};
use super::types::Decoded;
use super::{lints, rules};
use crate::parse::{Argument, Method, ParamOptions, Role};

impl Site<'_> {
    pub(super) fn shim(&self, method: &Method) -> TokenStream {
        let private = self.private;
        let (call, sink, returned) = (local("call"), local("sink"), local("returned"));
        let slots: Vec<_> = (0..method.params().count()).map(slot).collect();
        let decoders = method.params().map(|(it, options)| self.new_slot(method, it, options));
        let (arguments, invocation) = self.invocation(method);
        let is_subscription = method.is_subscription();
        let reply = self.reply(method, &returned);
        let ending = if is_subscription {
            // The block ends before the await, so what the function refuses with need not be `Send`.
            let (stream, settled) = (local("stream"), self.settled(method, &returned));
            let emit = located(quote!(#private::emit), result_span(method));
            let events = located(quote!(#stream), result_span(method));
            quote! {
                let #stream = { let #returned = #invocation; #settled }?;
                #emit(#call, #events, |#returned, #sink| #reply).await
            }
        } else {
            quote!(let #returned = #invocation; #reply)
        };
        let body = quote! {{
            #(let mut #slots = #decoders;)*
            #private::bind(#call, &mut [#(&mut #slots),*])?;
            #arguments
            #ending
        }};
        if is_subscription || method.is_async {
            let boxed = located(quote!(#private::boxed), method.signature.ident.span());
            quote!(#private::Shim::Async(|#call, #sink| #boxed(async move #body)))
        } else {
            quote!(#private::Shim::Sync(|#call, #sink| #body))
        }
    }

    fn new_slot(
        &self,
        method: &Method,
        argument: &Argument,
        options: &ParamOptions,
    ) -> TokenStream {
        let private = self.private;
        let Decoded { ty, borrows, .. } = Decoded::of(&argument.ty);
        let (source, reader) = (local("source"), local("reader"));
        let slot = match (&options.with, &method.options.lenient, borrows) {
            (Some(with), ..) => {
                let module = &with.value;
                let deserialize = quote!(|#reader| #module::deserialize(#reader));
                quote!(#private::Slot::<#ty>::new(|#source| #private::decode_with(#source, #deserialize)))
            }
            (None, Some(_), _) => quote!(#private::Slot::new(#private::lenient::<#ty>)),
            (None, None, true) => quote!(#private::Slot::new(#private::borrowing::<#ty>)),
            (None, None, false) => quote!(#private::Slot::new(#private::strict::<#ty>)),
        };
        let validator =
            options.validate.as_ref().and_then(|it| rules::validator(private, &ty, &it.value));
        let validator = validator.iter();
        quote!(#slot #(.validated(#validator))*)
    }

    /// The statements that empty the slots, and the expression that calls the function.
    fn invocation(&self, method: &Method) -> (TokenStream, TokenStream) {
        let call = local("call");
        let mut values = Vec::new();
        if method.signature.receiver().is_some() {
            values.push(match self.owner {
                Owner::Api(..) => quote!(&#call.state::<Self>(0).0),
                Owner::Type(_) | Owner::None => quote!(#call.state::<Self>(0)),
            });
        }
        let (mut takes, mut next_state) = (Vec::new(), usize::from(self.has_value));
        for argument in &method.arguments {
            values.push(match &argument.role {
                Role::State => {
                    next_state += 1;
                    let index = next_state - 1;
                    quote!(#call.state(#index))
                }
                Role::Context => located(quote!(#call.context()), argument.ty.span()),
                Role::Param(options) => {
                    let slot = slot(takes.len());
                    takes.push(match default_value(argument, options) {
                        Some(default) => {
                            quote!(let #slot = #slot.keep_null().argument_or(|| #default);)
                        }
                        None => quote!(let #slot = #slot.keep_null().argument();),
                    });
                    Decoded::of(&argument.ty).argument(&slot)
                }
            });
        }
        let (function, wait) = (self.function(method), method.is_async.then(|| quote!(.await)));
        (quote!(#(#takes)*), quote!(#function(#(#values),*) #wait))
    }

    fn function(&self, method: &Method) -> TokenStream {
        let ident = &method.signature.ident;
        let path = match self.owner {
            Owner::None => quote!(#ident),
            Owner::Type(_) => quote!(Self::#ident),
            Owner::Api(api, implementation) => quote!(<#implementation as #api>::#ident),
        };
        if self.is_deprecated || method.deprecated.is_some() {
            lints::deprecated(&path)
        } else {
            path
        }
    }

    /// `value` as a `Result<_, Error>`.
    fn settled(&self, method: &Method, value: &Ident) -> TokenStream {
        let private = self.private;
        let tokens = quote!((&&&&&#private::Returned::of(&#value)).kind().settle(#value));
        located(tokens, result_span(method))
    }

    fn reply(&self, method: &Method, value: &Ident) -> TokenStream {
        let (private, call, sink) = (self.private, local("call"), local("sink"));
        let settled = self.settled(method, value);
        let tokens = match method.options.lenient {
            Some(_) => quote!(#private::reply_lenient(#call, #sink, #settled)),
            None => quote!(#private::reply(#sink, #settled)),
        };
        located(tokens, result_span(method))
    }
}

/// The expression for a param that was left out, if it has a default.
pub(super) fn default_value(argument: &Argument, options: &ParamOptions) -> Option<TokenStream> {
    let default = options.default.as_ref()?;
    let Decoded { ty, lending, .. } = Decoded::of(&argument.ty);
    let expression = match &default.value {
        None => quote_spanned!(default.key.span()=> ::core::default::Default::default()),
        // So that `default = "Hello"` suits a `String` as well as a `&str`.
        Some(text @ Expr::Lit(ExprLit { lit: Lit::Str(_), .. })) => {
            quote_spanned!(text.span()=> ::core::convert::Into::into(#text))
        }
        Some(Expr::Reference(reference)) if lending.is_some() => {
            quote_spanned!(reference.span()=> ::core::convert::Into::into(#reference))
        }
        // And a constant likewise. `None` alone would not say what it converts from.
        Some(Expr::Path(constant))
            if constant.path.segments.last().is_some_and(|it| it.ident != "None") =>
        {
            quote_spanned!(constant.span()=> ::core::convert::Into::into(#constant))
        }
        Some(expression) => quote!(#expression),
    };
    // This is emitted twice. Typed alike in both places, a mistake in it is reported once.
    let value = local("default");
    Some(quote!({ let #value: #ty = #expression; #value }))
}

fn result_span(method: &Method) -> Span {
    method.output.as_ref().map_or(method.signature.ident.span(), Spanned::span)
}

fn slot(index: usize) -> Ident {
    local(&format!("param{index}"))
}
