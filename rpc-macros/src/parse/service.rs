//! An `impl` block, and which of its functions are methods.

use proc_macro2::{Span, TokenStream};
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{Error, ImplItem, ImplItemFn, ItemImpl, Meta, Result, Type, Visibility};

use super::argument::ungrouped;
use super::{Attribute, Method, Options};
use crate::valid;

pub(crate) struct Service {
    pub(crate) options: Options,
    pub(crate) type_name: String,
    pub(crate) methods: Vec<Method>,
}

impl Service {
    pub(crate) fn parse(options: TokenStream, block: &mut ItemImpl) -> Result<Self> {
        // Collected before any `?`, so that every function is stripped.
        let methods: Vec<_> = (block.items.iter_mut())
            .filter_map(|item| match item {
                ImplItem::Fn(function) => method(function).transpose(),
                _ => None,
            })
            .collect();
        let options = Options::none(Attribute::Service, Span::call_site()).parse(options, false)?;
        if let Some((path, _)) = &block.trait_ {
            let why = "put `#[rpc_service]` on the type's own `impl` block, not on that of a trait";
            return Err(Error::new_spanned(path, why));
        }
        let Type::Path(ty) = ungrouped(&block.self_ty) else {
            return Err(Error::new_spanned(
                &block.self_ty,
                "a service must be a struct or an enum",
            ));
        };
        let type_name = ty.path.segments.last().map(|last| last.ident.unraw().to_string());
        let methods = methods.into_iter().collect::<Result<_>>()?;
        Ok(Self { options, type_name: type_name.unwrap_or_default(), methods })
    }
}

fn method(function: &mut ImplItemFn) -> Result<Option<Method>> {
    let marks: Vec<_> = function.attrs.extract_if(.., |attr| attribute(attr).is_some()).collect();
    let options = match &marks[..] {
        [] => Ok(Options::none(Attribute::Method, function.sig.ident.span())),
        [mark] => options_in(mark),
        [_, second, ..] => Err(Error::new_spanned(second, "a method takes one such attribute")),
    };
    let is_public = matches!(function.vis, Visibility::Public(_));
    let is_method = match &options {
        Ok(options) if options.skip.is_some() => false,
        _ => {
            !marks.is_empty() || is_public && function.sig.receiver().is_some_and(valid::is_shared)
        }
    };
    let method = Method::parse(options, &function.attrs, &mut function.sig)?;
    Ok(is_method.then_some(method))
}

fn attribute(attr: &syn::Attribute) -> Option<Attribute> {
    let name = &attr.path().segments.last()?.ident;
    [Attribute::Method, Attribute::Subscription].into_iter().find(|kind| name == kind.name())
}

fn options_in(mark: &syn::Attribute) -> Result<Options> {
    let options = Options::none(attribute(mark).unwrap_or(Attribute::Method), mark.path().span());
    match &mark.meta {
        Meta::Path(_) => Ok(options),
        other => options.parse(other.require_list()?.tokens.clone(), true),
    }
}
