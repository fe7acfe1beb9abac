//! The closure that binds a call's params, calls the function and writes its result.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Expr, ExprLit, Lit, ReturnType};

use super::descriptor::Site;
use super::tokens::{local, located};
use super::types::Decoded;
use crate::parse::{Argument, Attribute, Method, ParamOptions, Role};

impl Site<'_> {
    pub(super) fn shim(&self, method: &Method) -> TokenStream {
        let private = self.private;
        let (call, sink, returned) = (local("call"), local("sink"), local("returned"));
        let slots: Vec<_> = (0..method.params().count()).map(slot).collect();
        let decoders = method.params().map(|(it, options)| self.new_slot(method, it, options));
        let (arguments, invocation) = self.invocation(method);
        let is_subscription = method.options.attribute == Attribute::Subscription;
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
        if is_subscription || method.signature.asyncness.is_some() {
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
        let decoder = match (&method.options.lenient, borrows) {
            (Some(_), _) => quote!(lenient),
            (None, true) => quote!(borrowing),
            (None, false) => quote!(strict),
        };
        let validation =
            options.validate.as_ref().map(|_| quote!(.validated(#private::validate::<#ty>)));
        quote!(#private::Slot::new(#private::#decoder::<#ty>) #validation)
    }

    /// The statements that empty the slots, and the expression that calls the function.
    fn invocation(&self, method: &Method) -> (TokenStream, TokenStream) {
        let call = local("call");
        let mut values = Vec::new();
        if method.signature.receiver().is_some() {
            values.push(quote!(#call.state::<Self>(0)));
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
                        Some(default) => quote!(let #slot = #slot.take_or(|| #default);),
                        None => quote!(let #slot = #slot.take();),
                    });
                    Decoded::of(&argument.ty).argument(&slot)
                }
            });
        }
        let ident = &method.signature.ident;
        let owner = self.owner.map(|_| quote!(Self::));
        let wait = method.signature.asyncness.map(|_| quote!(.await));
        (quote!(#(#takes)*), quote!(#owner #ident(#(#values),*) #wait))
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
    match &method.signature.output {
        ReturnType::Type(_, ty) => ty.span(),
        ReturnType::Default => method.signature.ident.span(),
    }
}

fn slot(index: usize) -> Ident {
    local(&format!("param{index}"))
}
