//! An `impl` block or an API trait, and which of its functions are methods.

use heck::ToLowerCamelCase;
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{
    Error, Expr, Ident, ImplItem, ItemImpl, ItemTrait, Meta, Result, Signature, TraitItem, Type,
    Visibility, parse_quote,
};

use super::attributes;
use super::method::Method;
use super::options::{Attribute, Options};
use crate::spelling::{is_shared, ungrouped};

pub(crate) struct Service {
    pub(crate) options: Options,
    /// Of the type or the trait.
    pub(crate) ident: Ident,
    pub(crate) methods: Vec<Method>,
    /// Whether the block as a whole is.
    pub(crate) is_deprecated: bool,
    /// Those of the block and of all its methods.
    pub(crate) allowances: Vec<syn::Attribute>,
}

impl Service {
    pub(crate) fn of_block(options: Result<Options>, block: &mut ItemImpl) -> Result<Self> {
        let methods = block.items.iter_mut().filter_map(|item| match item {
            ImplItem::Fn(function) => {
                let is_public = matches!(function.vis, Visibility::Public(_));
                let is_exposed = is_public && function.sig.receiver().is_some_and(is_shared);
                method(&mut function.attrs, &mut function.sig, is_exposed).transpose()
            }
            _ => None,
        });
        // Collected before any `?`, so that every function is stripped.
        let (methods, options) = (methods.collect(), options?);
        if let Some((path, _)) = &block.trait_ {
            let why =
                "put `#[rpc_service]` on the type's own `impl` block, or `#[rpc_api]` on the trait";
            return Err(Error::new_spanned(path, why));
        }
        match ungrouped(&block.self_ty) {
            Type::Path(ty) if let Some(last) = ty.path.segments.last() => {
                Self::new(options, &last.ident, &block.attrs, methods)
            }
            other => Err(Error::new_spanned(other, "a service must be a struct or an enum")),
        }
    }

    pub(crate) fn of_trait(options: Result<Options>, api: &mut ItemTrait) -> Result<Self> {
        let methods = api.items.iter_mut().filter_map(|item| match item {
            TraitItem::Fn(function) => {
                method(&mut function.attrs, &mut function.sig, true).transpose()
            }
            _ => None,
        });
        let methods = methods.collect();
        Self::new(options?, &api.ident, &api.attrs, methods)
    }

    fn new(
        options: Options,
        ident: &Ident,
        attrs: &[syn::Attribute],
        methods: Vec<Result<Method>>,
    ) -> Result<Self> {
        let mut methods = methods.into_iter().collect::<Result<Vec<_>>>()?;
        let mut allowances = attributes::allowances(attrs);
        for method in &mut methods {
            method.rename_params(options.rename_all);
            allowances.append(&mut method.allowances);
        }
        let is_deprecated = attributes::named(attrs, "deprecated").next().is_some();
        Ok(Self { options, ident: ident.clone(), methods, is_deprecated, allowances })
    }

    /// A method's name on the wire.
    pub(crate) fn name_of(&self, method: &Method) -> Expr {
        if let Some(name) = &method.options.name {
            return name.clone();
        }
        let own = match &method.options.rename {
            Some(rename) => rename.value.value(),
            None => method.signature.ident.unraw().to_string().to_lower_camel_case(),
        };
        let name = match self.options.prefix.as_ref().map(|prefix| prefix.value.value()) {
            Some(prefix) if prefix.is_empty() => own,
            Some(prefix) => format!("{prefix}.{own}"),
            None => format!("{}.{own}", self.ident.unraw()),
        };
        parse_quote!(#name)
    }
}

fn method(
    attrs: &mut Vec<syn::Attribute>,
    signature: &mut Signature,
    is_exposed_unmarked: bool,
) -> Result<Option<Method>> {
    let marks: Vec<_> = attrs.extract_if(.., |attr| attribute(attr).is_some()).collect();
    let options = match &marks[..] {
        [] => Ok(Options::none(Attribute::Method, Some(signature.ident.span()))),
        [mark] => options_in(mark),
        [_, second, ..] => Err(Error::new_spanned(second, "a method takes one such attribute")),
    };
    let method = Method::parse(options, attrs, signature)?;
    let is_method = method.options.skip.is_none() && (is_exposed_unmarked || !marks.is_empty());
    Ok(is_method.then_some(method))
}

fn attribute(attr: &syn::Attribute) -> Option<Attribute> {
    let name = &attr.path().segments.last()?.ident;
    [Attribute::Method, Attribute::Subscription].into_iter().find(|kind| name == kind.name())
}

fn options_in(mark: &syn::Attribute) -> Result<Options> {
    let mut options = Options::none(attribute(mark).unwrap_or_default(), Some(mark.path().span()));
    if !matches!(mark.meta, Meta::Path(_)) {
        options.read(&mark.meta.require_list()?.tokens, true)?;
    }
    Ok(options)
}
