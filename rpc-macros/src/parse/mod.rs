//! From tokens to a description of each method. The attributes that are read here are removed
//! from the item, so that it compiles whether or not they make sense.

mod argument;
mod case;
pub(crate) mod error_type;
mod options;
mod service;
mod tool;

pub(crate) use argument::{Argument, ParamOptions, Role, ungrouped};
pub(crate) use options::{Attribute, Keyed, Options};
pub(crate) use service::Service;
use syn::{Expr, FnArg, Meta, Result, Signature};

/// A function that is to answer calls.
pub(crate) struct Method {
    pub(crate) options: Options,
    pub(crate) signature: Signature,
    pub(crate) arguments: Vec<Argument>,
    pub(crate) docs: Vec<Expr>,
    pub(crate) deprecated: bool,
    pub(crate) cfgs: Vec<syn::Attribute>,
}

impl Method {
    pub(crate) fn parse(
        options: Result<Options>,
        attrs: &[syn::Attribute],
        signature: &mut Signature,
    ) -> Result<Self> {
        // Collected before any `?`, so that every argument is stripped.
        let arguments: Vec<_> = (signature.inputs.iter_mut())
            .filter_map(|input| match input {
                FnArg::Typed(typed) => Some(Argument::parse(typed)),
                FnArg::Receiver(_) => None,
            })
            .collect();
        Ok(Self {
            options: options?,
            arguments: arguments.into_iter().collect::<Result<_>>()?,
            signature: signature.clone(),
            docs: docs(attrs),
            deprecated: attrs.iter().any(|attr| attr.path().is_ident("deprecated")),
            cfgs: attrs.iter().filter(|attr| attr.path().is_ident("cfg")).cloned().collect(),
        })
    }

    /// The arguments that the caller sends.
    pub(crate) fn params(&self) -> impl Iterator<Item = (&Argument, &ParamOptions)> + Clone {
        self.arguments.iter().filter_map(|argument| match &argument.role {
            Role::Param(options) => Some((argument, &**options)),
            Role::State | Role::Context => None,
        })
    }
}

/// The lines of a doc comment. They are expressions because `#[doc = include_str!(..)]` is one.
fn docs(attrs: &[syn::Attribute]) -> Vec<Expr> {
    let lines = attrs.iter().filter_map(|attr| match &attr.meta {
        Meta::NameValue(pair) if pair.path.is_ident("doc") => Some(pair.value.clone()),
        _ => None,
    });
    lines.collect()
}
