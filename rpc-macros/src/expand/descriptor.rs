//! The constant that describes a method.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote, quote_spanned};
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{Expr, Type};

use super::rules;
use super::shim::default_value;
use super::site::{Owner, Site};
use super::tokens::{doc, location};
use super::types::{self, Decoded};
use crate::parse::{Argument, Keyed, Method, ParamOptions, Role};
use crate::spelling::{mentions, stream_item};

impl Site<'_> {
    /// Writes only the fields that differ from the default, which keeps users' builds quick.
    pub(super) fn descriptor(&self, method: &Method, name: &Expr) -> TokenStream {
        let (private, ident) = (self.private, &method.signature.ident);
        let path = match self.owner {
            Owner::None => format!("::{}", ident.unraw()),
            Owner::Type(owner) | Owner::Api(owner, _) => {
                format!("::{}::{}", owner.unraw(), ident.unraw())
            }
        };
        let location = location(ident.span());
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
                location: #location,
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
            method.deprecated.is_some().then(|| quote!(deprecated: true)),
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
        } else if options.default.is_some() && options.with.is_some() {
            // The module may have no `serialize`, and the type's own would show another form.
            quote!(#private::ParamKind::Defaulted(|| ::core::option::Option::None))
        } else if options.default.is_some() {
            let default = default_value(argument, options);
            quote!(#private::ParamKind::Defaulted(|| #probe::to_json(&#default)))
        } else {
            quote!(#probe::KIND)
        };
        let schema = self.param_schema(&ty, options);
        let aliases = options.aliases.iter().map(|alias| &alias.value);
        let aliases = (!options.aliases.is_empty()).then(|| quote!(.aliases(&[#(#aliases),*])));
        let may_be_idle = cfg!(feature = "garde") && options.validate.is_none();
        let idle_rules = may_be_idle.then(|| quote!(.idle_rules(#probe::HAS_RULES)));
        quote!(#private::Param::new(#name, #kind, #doc, #schema) #aliases #idle_rules)
    }

    fn param_schema(&self, ty: &TokenStream, options: &ParamOptions) -> TokenStream {
        let private = self.private;
        let of = |ty: &dyn ToTokens| {
            let probe = quote!(<#private::Probe<#ty>>);
            quote!(#private::either(#probe::SCHEMA, #probe::EXAMPLE))
        };
        let plain = options.schema.as_ref().map(|schema| of(&schema.value));
        match (&options.with, &options.validate) {
            // The type and its rules say nothing of what the module reads.
            (Some(_), _) => plain.unwrap_or(quote!(::core::option::Option::None)),
            (None, Some(validate)) => {
                rules::schema(private, ty, plain.unwrap_or_else(|| of(ty)), &validate.value)
            }
            (None, None) => plain.unwrap_or_else(|| of(ty)),
        }
    }

    /// What the function's error type declares, and that of a subscription's items.
    fn errors(&self, method: &Method) -> Option<TokenStream> {
        let private = self.private;
        let returned = method.output.as_ref()?;
        let ask = |ty, question: TokenStream| {
            types::nameable_result(ty).map(|ty| quote!(<#private::Probe<#ty>>::#question))
        };
        let own = ask(returned, quote!(ERRORS));
        if !method.is_subscription() {
            return own;
        }
        let of_items = match stream_item(returned) {
            Some(item) => ask(item, quote!(ERRORS)),
            None => ask(returned, quote!(ITEM_ERRORS)),
        };
        let both = own.into_iter().chain(of_items);
        Some(quote!(&[#(#private::Declared::Nested(#both)),*]))
    }

    /// The schema of the result or of the events, where the type can be named.
    fn result(&self, method: &Method) -> TokenStream {
        let private = self.private;
        let Some(returned) = &method.output else {
            return quote!(<#private::Probe<()>>::SCHEMA);
        };
        let is_subscription = method.is_subscription();
        let item = stream_item(returned).filter(|_| is_subscription);
        let ty = types::without_lifetimes(item.unwrap_or(returned).to_token_stream());
        let probe = quote!(<#private::Probe<#ty>>);
        if mentions(ty, "impl") {
            quote!(::core::option::Option::None)
        } else if is_subscription && item.is_none() {
            quote!(#probe::ITEM_SCHEMA)
        } else {
            quote!(#private::either(#probe::OK_SCHEMA, #probe::SCHEMA))
        }
    }
}
