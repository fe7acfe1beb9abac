//! A function that is to answer calls.

use syn::{Attribute, Expr, FnArg, Result, ReturnType, Signature, Type};

use super::argument::{Argument, ParamOptions, Role};
use super::attributes;
use super::case::Case;
use super::options::Options;
use crate::spelling::{future_output, ungrouped};

pub(crate) struct Method {
    pub(crate) options: Options,
    pub(crate) signature: Signature,
    pub(crate) arguments: Vec<Argument>,
    /// Whether it is `async` or returns a future.
    pub(crate) is_async: bool,
    /// What it gives in the end, unless that is left unsaid.
    pub(crate) output: Option<Type>,
    pub(crate) docs: Vec<Expr>,
    pub(crate) deprecated: Option<Attribute>,
    pub(crate) cfgs: Vec<Attribute>,
    pub(crate) allowances: Vec<Attribute>,
}

impl Method {
    pub(crate) fn parse(
        options: Result<Options>,
        attrs: &[Attribute],
        signature: &mut Signature,
    ) -> Result<Self> {
        let mut allowances = attributes::allowances(attrs);
        // Collected before any `?`, so that every argument is stripped.
        let mut arguments = Vec::new();
        for input in &mut signature.inputs {
            if let FnArg::Typed(typed) = input {
                allowances.extend(attributes::allowances(&typed.attrs));
                arguments.push(Argument::parse(typed));
            }
        }
        let written = match &signature.output {
            ReturnType::Type(_, ty) => Some(ungrouped(ty)),
            ReturnType::Default => None,
        };
        let awaited = written.and_then(future_output).filter(|_| signature.asyncness.is_none());
        let mut method = Self {
            options: options?,
            arguments: arguments.into_iter().collect::<Result<_>>()?,
            is_async: signature.asyncness.is_some() || awaited.is_some(),
            output: awaited.or(written).map(ungrouped).cloned(),
            signature: signature.clone(),
            docs: attributes::docs(attrs),
            deprecated: attributes::named(attrs, "deprecated").next().cloned(),
            cfgs: attributes::named(attrs, "cfg").cloned().collect(),
            allowances,
        };
        method.rename_params(method.options.rename_all);
        Ok(method)
    }

    /// The first case that is given holds.
    pub(super) fn rename_params(&mut self, case: Option<Case>) {
        self.arguments.iter_mut().for_each(|argument| argument.case = argument.case.or(case));
    }

    /// The arguments that the caller sends.
    pub(crate) fn params(&self) -> impl Iterator<Item = (&Argument, &ParamOptions)> + Clone {
        self.arguments.iter().filter_map(|argument| match &argument.role {
            Role::Param(options) => Some((argument, &**options)),
            Role::State | Role::Context => None,
        })
    }

    pub(crate) fn is_subscription(&self) -> bool {
        self.options.attribute == super::options::Attribute::Subscription
    }
}
