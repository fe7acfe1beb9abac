//! `#[derive(RpcError)]`: the conversion into `Error`, the way back, and the list of variants.

use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote};
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{DeriveInput, Expr, Generics, parse_quote};

use super::root;
use super::tokens::{doc, local, located, out_of_sight, with_self};
use crate::parse::error_type::{Field, Meaning, Variant};
use crate::spelling::mentions;
use crate::valid;

pub(crate) fn error_type(input: &DeriveInput) -> TokenStream {
    let (krate, variants) = Variant::parse_all(input);
    let derive = Derive { private: &root::private(krate.as_ref()), input };
    let items = match variants.and_then(|all| valid::error_type(&all).map(|()| all)) {
        Ok(variants) => {
            let arms = variants.iter().map(|variant| derive.arm(variant));
            let error = local("error");
            derive.impls(&variants, &quote!(match #error { #(#arms)* }))
        }
        // The impls are still there, or each use of the type would add an error to this one.
        Err(error) => {
            let (error, impls) =
                (error.into_compile_error(), derive.impls(&[], &quote!(::core::unreachable!())));
            quote!(#error #impls)
        }
    };
    out_of_sight(derive.private, &items)
}

struct Derive<'a> {
    private: &'a TokenStream,
    input: &'a DeriveInput,
}

impl Derive<'_> {
    fn impls(&self, variants: &[Variant], conversion: &TokenStream) -> TokenStream {
        let (private, ident, error) = (self.private, &self.input.ident, local("error"));
        let (ty, generics) = (self.ty(), self.generics(variants));
        let (parameters, _, bounds) = generics.split_for_impl();
        let declared = variants.iter().filter_map(|variant| self.declared(variant));
        let (all, flaw) = (local("all"), local("flaw"));
        let refusal = located(quote!(::core::panic!("{}", #flaw)), ident.span());
        let readings = variants.iter().filter_map(|variant| self.reading(variant));
        // A constant that nothing reads is never evaluated, and so never checked.
        let check = generics.params.is_empty().then(
            || quote!(const _: &[#private::Declared] = <#ty as #private::RpcError>::__DECLARED;),
        );
        quote! {
            #[automatically_derived]
            impl #parameters ::core::convert::From<#ty> for #private::Error #bounds {
                fn from(#error: #ty) -> Self {
                    #conversion
                }
            }

            #[automatically_derived]
            impl #parameters #private::RpcError for #ty #bounds {
                const __DECLARED: &'static [#private::Declared] = {
                    let #all: &[#private::Declared] = const { &[#(#declared),*] };
                    match #private::Declared::flaw(#all, #all) {
                        ::core::option::Option::Some(#flaw) => #refusal,
                        ::core::option::Option::None => #all,
                    }
                };

                fn __from_error(#error: &#private::Error) -> ::core::option::Option<Self> {
                    ::core::option::Option::None #(.or_else(|| #readings))*
                }
            }

            #check
        }
    }

    fn ty(&self) -> TokenStream {
        let (ident, (_, arguments, _)) = (&self.input.ident, self.input.generics.split_for_impl());
        quote!(#ident #arguments)
    }

    fn generics(&self, variants: &[Variant]) -> Generics {
        let (private, ty, mut generics) = (self.private, self.ty(), self.input.generics.clone());
        if generics.type_params().next().is_some() {
            let bounds = &mut generics.make_where_clause().predicates;
            bounds.push(parse_quote!(#ty: ::core::fmt::Display));
            for variant in variants.iter().filter(|it| matches!(it.meaning, Meaning::Code(_))) {
                for Field { ty, .. } in variant.sent_fields() {
                    bounds.push(parse_quote!(#ty: #private::ErrorField));
                }
            }
        }
        generics
    }

    /// The variant with a pattern or a value for each field, all in braces as any kind allows.
    fn with_fields(&self, variant: &Variant, each: impl Fn(&Field) -> TokenStream) -> TokenStream {
        let (ty, ident) = (&self.input.ident, &variant.ident);
        let path = if variant.is_struct { quote!(#ty) } else { quote!(#ty::#ident) };
        let (members, values) =
            (variant.fields.iter().map(|it| &it.member), variant.fields.iter().map(each));
        quote!(#path { #(#members: #values),* })
    }

    fn arm(&self, variant: &Variant) -> TokenStream {
        let (private, error, cause) = (self.private, local("error"), local("cause"));
        let by_reference = (!matches!(variant.meaning, Meaning::Transparent)).then(|| quote!(ref));
        let pattern = self.with_fields(variant, |field| {
            let binding = binding(field);
            quote!(#by_reference #binding)
        });
        let message = located(quote!(#private::message_of(&#error)), self.input.ident.span());
        let converted = match &variant.meaning {
            Meaning::Code(code) => {
                let code = self.outside(code);
                let plain = quote!(#private::Error::new(#code, #message));
                let names = variant.sent_fields().filter_map(|field| field.name.as_ref());
                let values = variant
                    .sent_fields()
                    .map(|it| located(binding(it).into_token_stream(), it.ty.span()));
                quote!(#private::with_fields(#plain, &[#(#names),*], &[#(#values),*]))
            }
            Meaning::Internal => {
                let ty = self.ty();
                let fields = variant.fields.iter().map(|field| {
                    let (probe, binding) = (self.probe(field), binding(field));
                    quote!(#probe::follow(#binding, &mut #cause); #probe::follow_target(#binding, &mut #cause);)
                });
                quote! {{
                    let mut #cause = #private::Cause::new(&#message);
                    <#private::Probe<#ty>>::follow(&#error, &mut #cause);
                    #(#fields)*
                    #private::Error::internal(#cause)
                }}
            }
            Meaning::Transparent => {
                let (field, binding) = (&variant.fields[0], binding(&variant.fields[0]));
                located(quote!(::core::convert::Into::into(#binding)), field.ty.span())
            }
        };
        quote!(#pattern => #converted,)
    }

    /// An expression that gives the variant if the error is one.
    fn reading(&self, variant: &Variant) -> Option<TokenStream> {
        let (private, error) = (self.private, local("error"));
        let some = quote!(::core::option::Option::Some);
        match &variant.meaning {
            Meaning::Code(code) => {
                let value = self.with_fields(variant, |field| self.read_field(variant, field));
                let is_it = quote!(#private::Error::code(#error) == #code);
                Some(quote!(if #is_it { #some(#value) } else { ::core::option::Option::None }))
            }
            Meaning::Transparent => {
                let value = self.with_fields(variant, |field| {
                    let probe = self.probe(field);
                    quote!(#probe::from_error(#error)?)
                });
                Some(quote!(#some(#value)))
            }
            Meaning::Internal => None,
        }
    }

    fn read_field(&self, variant: &Variant, field: &Field) -> TokenStream {
        let (private, probe, error) = (self.private, self.probe(field), local("error"));
        let Some(position) = variant.sent_fields().position(|it| std::ptr::eq(it, field)) else {
            return quote!(#probe::from_nothing()?);
        };
        // Asked whether a borrowing type is `DeserializeOwned`, the compiler says yes and then fails.
        let spells = |word| mentions(field.ty.to_token_stream(), word);
        if spells("&") || spells("'") && !spells("Cow") {
            return quote!(::core::option::Option::None?);
        }
        let index = match &field.name {
            Some(name) => quote!([#name]),
            None if variant.sent_fields().count() > 1 => quote!([#position]),
            None => quote!(),
        };
        quote!(#probe::from_json(&#private::data_of(#error) #index)?)
    }

    fn declared(&self, variant: &Variant) -> Option<TokenStream> {
        let private = self.private;
        match &variant.meaning {
            Meaning::Code(code) => Some(self.own(variant, code)),
            Meaning::Transparent => {
                let probe = self.probe(&variant.fields[0]);
                Some(quote!(#private::Declared::Nested(#probe::DECLARED)))
            }
            Meaning::Internal => None,
        }
    }

    fn own(&self, variant: &Variant, code: &Expr) -> TokenStream {
        let private = self.private;
        let (name, type_name) =
            (variant.ident.unraw().to_string(), self.input.ident.unraw().to_string());
        let (message, docs) = (variant.template.as_ref().unwrap_or(&name), doc(&variant.docs));
        let fields: Vec<_> = variant.sent_fields().collect();
        let parts = fields.iter().map(|field| {
            let (probe, docs) = (self.probe(field), doc(&field.docs));
            match &field.name {
                Some(name) => quote!((#name, #docs, #probe::SCHEMA)),
                None => quote!(#probe::SCHEMA),
            }
        });
        let data = match fields[..] {
            [] => quote!(None),
            [Field { name: Some(_), .. }, ..] => quote!(Object(&[#(#parts),*])),
            [_] => quote!(Value(#(#parts)*)),
            _ => quote!(Array(&[#(#parts),*])),
        };
        quote! {
            #private::Declared::Own(#private::Variant {
                code: #code,
                name: #name,
                type_name: #type_name,
                message: #message,
                doc: #docs,
                data: #private::Data::#data,
            })
        }
    }

    fn probe(&self, field: &Field) -> TokenStream {
        let (private, ty) = (self.private, self.outside(&field.ty));
        quote!(<#private::Probe<#ty>>)
    }

    /// The user's tokens as the conversion needs them, where `Self` is `Error`.
    fn outside(&self, tokens: &impl ToTokens) -> TokenStream {
        with_self(tokens.to_token_stream(), &self.ty())
    }
}

fn binding(field: &Field) -> Ident {
    match &field.member {
        syn::Member::Named(name) => local(&format!("field_{}", name.unraw())),
        syn::Member::Unnamed(index) => local(&format!("field{}", index.index)),
    }
}
