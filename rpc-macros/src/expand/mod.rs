//! Emits the user's item, and beside it a constant descriptor for each method.
//!
//! After an error the item is still emitted, so one mistake is one message.

mod descriptor;
mod error_type;
mod root;
mod shim;
mod tokens;
mod types;

use descriptor::Site;
pub(crate) use error_type::error_type;
use heck::ToLowerCamelCase;
use proc_macro2::{Span, TokenStream};
use quote::quote;
use syn::ext::IdentExt;
use syn::{Error, Item, ItemFn, ItemImpl, LitStr, Result};
use tokens::out_of_sight;

use crate::parse::{Attribute, Method, Options, Service};
use crate::valid;

pub(crate) fn function(
    attribute: Attribute,
    options: TokenStream,
    item: TokenStream,
) -> TokenStream {
    let Ok(mut function) = syn::parse2::<ItemFn>(item.clone()) else {
        let why = format!("`#[{}]` goes on a function with a body", attribute.name());
        return misplaced(item, &why);
    };
    let options = Options::none(attribute, Span::call_site()).parse(options, false);
    let added = Method::parse(options, &function.attrs, &mut function.sig)
        .and_then(|method| registered_function(&method))
        .unwrap_or_else(Error::into_compile_error);
    quote!(#function #added)
}

fn registered_function(method: &Method) -> Result<TokenStream> {
    valid::function(method)?;
    let private = private(&method.options);
    let name = method.options.name.as_ref().map(LitStr::value).unwrap_or_default();
    let site = Site { private: &private, owner: None, has_value: false, scope: None };
    let descriptor = site.descriptor(method, &name);
    let items = quote! {
        const __RPC_METHODS: &[#private::Descriptor] = &[#descriptor];
        #private::submit!(#private::Registration { descriptors: __RPC_METHODS });
    };
    let items = out_of_sight(&private, &items);
    Ok(quote!(#[allow(deprecated)] #items))
}

pub(crate) fn service(options: TokenStream, item: TokenStream) -> TokenStream {
    let Ok(mut block) = syn::parse2::<ItemImpl>(item.clone()) else {
        return misplaced(item, "`#[rpc_service]` goes on an `impl` block");
    };
    let added = Service::parse(options.clone(), &mut block)
        .and_then(|service| implemented_service(&service, &block))
        .unwrap_or_else(|error| {
            // An empty service, or `.service(..)` would add a second error to this one.
            let options =
                Options::none(Attribute::Service, Span::call_site()).parse(options, false);
            let private = options.map_or_else(|_| root::private(None), |it| private(&it));
            let (error, empty) =
                (error.into_compile_error(), service_impl(&private, &block, &[], &[]));
            quote!(#error #empty)
        });
    quote!(#block #added)
}

fn implemented_service(service: &Service, block: &ItemImpl) -> Result<TokenStream> {
    service.methods.iter().try_for_each(valid::service_method)?;
    let private = private(&service.options);
    let scope = service.options.scope.as_ref().map(|scope| &scope.value);
    let is_generic = !block.generics.params.is_empty();
    let (mut methods, mut functions) = (Vec::new(), Vec::new());
    for method in &service.methods {
        let stands_alone = method.options.unexposed.is_some()
            && method.signature.receiver().is_none()
            && !is_generic;
        let owner = Some(service.type_name.as_str());
        let site = Site { private: &private, owner, has_value: !stands_alone, scope };
        let (cfgs, descriptor) = (&method.cfgs, site.descriptor(method, &name_in(service, method)));
        if stands_alone { &mut functions } else { &mut methods }
            .push(quote!(#(#cfgs)* #descriptor));
    }
    let implementation = service_impl(&private, block, &methods, &functions);
    let ty = &block.self_ty;
    let registration = (!functions.is_empty()).then(|| {
        let descriptors = quote!(<#ty as #private::Service>::__FUNCTIONS);
        quote!(#private::submit!(#private::Registration { descriptors: #descriptors });)
    });
    let items = out_of_sight(&private, &quote!(#implementation #registration));
    Ok(quote!(#[allow(deprecated)] #items))
}

fn service_impl(
    private: &TokenStream,
    block: &ItemImpl,
    methods: &[TokenStream],
    functions: &[TokenStream],
) -> TokenStream {
    let (ty, mut generics) = (&block.self_ty, block.generics.clone());
    if !generics.params.is_empty() {
        let bound = syn::parse_quote!(Self: ::core::marker::Send + ::core::marker::Sync + 'static);
        generics.make_where_clause().predicates.push(bound);
    }
    let (parameters, _, bounds) = generics.split_for_impl();
    quote! {
        #[automatically_derived]
        impl #parameters #private::Service for #ty #bounds {
            const __METHODS: &'static [#private::Descriptor] = &[#(#methods),*];
            const __FUNCTIONS: &'static [#private::Descriptor] = &[#(#functions),*];
        }
    }
}

/// A service method's name on the wire.
fn name_in(service: &Service, method: &Method) -> String {
    if let Some(name) = &method.options.name {
        return name.value();
    }
    let own = match &method.options.rename {
        Some(rename) => rename.value.value(),
        None => method.signature.ident.unraw().to_string().to_lower_camel_case(),
    };
    match service.options.prefix.as_ref().map(|prefix| prefix.value.value()) {
        Some(prefix) if prefix.is_empty() => own,
        Some(prefix) => format!("{prefix}.{own}"),
        None => format!("{}.{own}", service.type_name),
    }
}

fn private(options: &Options) -> TokenStream {
    root::private(options.krate.as_ref().map(|krate| &krate.value))
}

/// An item with a syntax error is passed on as it is, for the compiler to explain.
fn misplaced(item: TokenStream, why: &str) -> TokenStream {
    let is_sound = syn::parse2::<Item>(item.clone()).is_ok();
    let error = is_sound.then(|| Error::new(Span::call_site(), why).into_compile_error());
    quote!(#item #error)
}
