//! A call whose optional params can still be set.
//!
//! It is generic over the result only because a private type may not be an associated one.

use proc_macro2::Ident;
use quote::{format_ident, quote};
use syn::Visibility;

use super::Generated;
use super::maker::Maker;

pub(super) fn generate(maker: &Maker<'_>, vis: &Visibility, ty: &Ident) -> Generated {
    let (private, cfgs, result) =
        (maker.types.private, &maker.method.cfgs, format_ident!("TResult"));
    let call = quote!(#private::Call<#result>);
    let doc = format!("A call of {}, with a setter for each optional param.", maker.title());
    let types = quote! {
        #(#cfgs)*
        #[doc = #doc]
        #[must_use = "a call does nothing until a client sends it"]
        #vis struct #ty<#result = ()> {
            call: #call,
        }
    };
    let setters = maker.setters();
    let impls = quote! {
        #(#cfgs)*
        const _: () = {
            impl<#result> #ty<#result> {
                #(#setters)*

                /// The same call, with its result read as another type.
                pub fn returning<TOther>(self) -> #ty<TOther> {
                    #ty { call: self.call.returning() }
                }
            }

            #[automatically_derived]
            impl<#result> #private::IntoCall for #ty<#result> {
                type Output = #result;

                fn into_call(self) -> #call {
                    self.call
                }
            }

            #[automatically_derived]
            impl<#result> ::core::convert::From<#ty<#result>> for #call {
                fn from(builder: #ty<#result>) -> Self {
                    builder.call
                }
            }

            #[automatically_derived]
            impl<#result> ::core::ops::Deref for #ty<#result> {
                type Target = #call;

                fn deref(&self) -> &#call {
                    &self.call
                }
            }

            #[automatically_derived]
            impl<#result> ::core::clone::Clone for #ty<#result> {
                fn clone(&self) -> Self {
                    Self { call: ::core::clone::Clone::clone(&self.call) }
                }
            }

            #[automatically_derived]
            impl<#result> ::core::fmt::Debug for #ty<#result> {
                fn fmt(&self, formatter: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                    ::core::fmt::Debug::fmt(&self.call, formatter)
                }
            }
        };
    };
    Generated { types, impls }
}
