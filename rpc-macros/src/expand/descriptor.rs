//! The constant that describes a method.

use proc_macro2::{Literal, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{LitStr, ReturnType, Type};

use super::shim::default_value;
use super::tokens::doc;
use super::types::{self, Decoded};
use crate::parse::{Argument, Attribute, Keyed, Method, ParamOptions, Role};
use crate::valid::mentions;

/// Where a method is declared.
pub(super) struct Site<'a> {
    /// The path of `rpc_core::__private`.
    pub(super) private: &'a TokenStream,
    /// The type whose `impl` block it is in.
    pub(super) owner: Option<&'a str>,
    /// Whether it comes with a value of that type, which is then its first state.
    pub(super) has_value: bool,
    /// The scope of the whole service.
    pub(super) scope: Option<&'a LitStr>,
}

impl Site<'_> {
    /// Writes only the fields that differ from the default, which keeps users' builds quick.
    pub(super) fn descriptor(&self, method: &Method, name: &str) -> TokenStream {
        let (private, ident) = (self.private, &method.signature.ident);
        let owner = self.owner.map(|owner| format!("::{owner}")).unwrap_or_default();
        let path = format!("{owner}::{}", ident.unraw());
        let line = Literal::usize_unsuffixed(ident.span().unwrap().line());
        let shim = self.shim(method);
        let params = method.params().map(|(argument, options)| self.param(argument, options));
        let states =
            method.arguments.iter().filter_map(|argument| match (&argument.role, &argument.ty) {
                (Role::State, Type::Reference(reference)) => Some(&reference.elem),
                _ => None,
            });
        let (doc, result) = (doc(&method.docs), self.result(method));
        let settings = self.settings(method);
        quote! {
            #private::Descriptor {
                name: #name,
                path: ::core::concat!(::core::module_path!(), #path),
                location: (::core::file!(), #line),
                shim: #shim,
                params: &[#(#params),*],
                states: &[#(#private::StateType::of::<#states>()),*],
                doc: #doc,
                result: #result,
                #(#settings,)*
                ..#private::Descriptor::DEFAULT
            }
        }
    }

    fn settings(&self, method: &Method) -> impl Iterator<Item = TokenStream> {
        let (private, options) = (self.private, &method.options);
        let some = quote!(::core::option::Option::Some);
        let group = options.group.as_ref().map(|group| &group.value);
        let scope = options.scope.as_ref().map(|scope| &scope.value).or(self.scope);
        let timeout = options.timeout.as_ref().map(|timeout| &timeout.value);
        let events = options.notify.as_ref().zip(options.unsubscribe.as_ref());
        let takes_context = method.arguments.iter().any(|it| matches!(it.role, Role::Context));
        let validates = method.params().any(|(_, options)| options.validate.is_some());
        [
            group.map(|group| quote!(exposure: #private::Exposure::Group(#group))),
            options.unexposed.as_ref().map(|_| quote!(exposure: #private::Exposure::Unexposed)),
            options.blocking.as_ref().map(|_| quote!(mode: #private::Mode::Blocking)),
            events.map(|(notify, unsubscribe)| {
                let (notify, unsubscribe) = (&notify.value, &unsubscribe.value);
                let end = options.end.as_ref().map(|end| &end.value);
                let end =
                    end.map_or(quote!(::core::option::Option::None), |end| quote!(#some(#end)));
                let names = quote!(notify: #notify, unsubscribe: #unsubscribe, end: #end);
                quote!(mode: #private::Mode::Subscription { #names })
            }),
            scope.map(|scope| quote!(scope: #some(#scope))),
            timeout.map(|timeout| quote!(timeout: #some(#timeout))),
            options.tool.as_ref().map(|tool| {
                let settings = tool.iter().map(|Keyed { key, value }| quote!(.#key(#value)));
                quote!(tool: #some(|| #private::ToolOptions::new() #(#settings)*))
            }),
            self.errors(method).map(|errors| quote!(errors: #errors)),
            takes_context.then(|| quote!(takes_context: true)),
            validates.then(|| quote!(validates: true)),
            method.deprecated.then(|| quote!(deprecated: true)),
        ]
        .into_iter()
        .flatten()
    }

    fn param(&self, argument: &Argument, options: &ParamOptions) -> TokenStream {
        let private = self.private;
        let (name, doc) = (argument.name().unwrap_or("params".to_owned()), doc(&argument.docs));
        let ty = Decoded::of(&argument.ty).ty;
        let probe = quote!(<#private::Probe<#ty>>);
        let kind = if options.whole.is_some() {
            quote!(#private::ParamKind::Whole)
        } else if options.rest.is_some() {
            quote_spanned!(argument.ty.span()=> <#ty as #private::RestParam>::KIND)
        } else if options.default.is_some() {
            let default = default_value(argument, options);
            quote!(#private::ParamKind::Defaulted(|| #probe::to_json(&#default)))
        } else {
            quote!(#probe::KIND)
        };
        let schema = quote!(#private::either(#probe::SCHEMA, #probe::EXAMPLE));
        quote!(#private::Param::new(#name, #kind, #doc, #schema))
    }

    /// What the function's error type declares, and that of a subscription's items.
    fn errors(&self, method: &Method) -> Option<TokenStream> {
        let private = self.private;
        let ReturnType::Type(_, returned) = &method.signature.output else { return None };
        let ask = |ty, question: TokenStream| {
            types::nameable_result(ty).map(|ty| quote!(<#private::Probe<#ty>>::#question))
        };
        let own = ask(returned, quote!(ERRORS));
        if method.options.attribute != Attribute::Subscription {
            return own;
        }
        let of_items = match types::stream_item(returned) {
            Some(item) => ask(item, quote!(ERRORS)),
            None => ask(returned, quote!(ITEM_ERRORS)),
        };
        let both = own.into_iter().chain(of_items);
        Some(quote!(&[#(#private::Declared::Nested(#both)),*]))
    }

    /// The schema of the result or of the events, where the type can be named.
    fn result(&self, method: &Method) -> TokenStream {
        let private = self.private;
        let ReturnType::Type(_, returned) = &method.signature.output else {
            return quote!(<#private::Probe<()>>::SCHEMA);
        };
        let is_subscription = method.options.attribute == Attribute::Subscription;
        let item = types::stream_item(returned).filter(|_| is_subscription);
        let ty = types::without_lifetimes(item.unwrap_or(returned).to_token_stream());
        let probe = quote!(<#private::Probe<#ty>>);
        if mentions(ty, "impl") || matches!(**returned, Type::Never(_)) {
            quote!(::core::option::Option::None)
        } else if is_subscription && item.is_none() {
            quote!(#probe::ITEM_SCHEMA)
        } else {
            quote!(#private::either(#probe::OK_SCHEMA, #probe::SCHEMA))
        }
    }
}
