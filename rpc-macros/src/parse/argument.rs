//! One argument of a method, and its `#[param]`, `#[state]` or `#[context]`.

use syn::ext::IdentExt;
use syn::parse::ParseStream;
use syn::{Attribute, Error, Expr, Ident, LitStr, Meta, Pat, PatType, Path, Result, Type, token};

use super::attributes;
use super::case::Case;
use super::list::{self, Keyed};
use super::rules::Rule;
use crate::spelling::ungrouped;

pub(crate) struct Argument {
    pub(crate) pattern: Pat,
    pub(crate) ty: Type,
    pub(crate) role: Role,
    pub(crate) docs: Vec<Expr>,
    pub(super) case: Option<Case>,
}

pub(crate) enum Role {
    Param(Box<ParamOptions>),
    State,
    Context,
}

#[derive(Default)]
pub(crate) struct ParamOptions {
    /// With no expression it is `Default::default()`.
    pub(crate) default: Option<Keyed<Option<Expr>>>,
    pub(crate) rename: Option<Keyed<LitStr>>,
    pub(crate) aliases: Vec<Keyed<LitStr>>,
    pub(crate) with: Option<Keyed<Path>>,
    /// The type whose schema stands for the param's.
    pub(crate) schema: Option<Keyed<Type>>,
    pub(crate) rest: Option<Ident>,
    pub(crate) whole: Option<Ident>,
    /// A bare `validate` is `validate(dive)`.
    pub(crate) validate: Option<Keyed<Vec<Rule>>>,
}

/// Attributes of a struct's field that people try on an argument.
const MISPLACED: [(&str, &str); 2] = [
    (
        "serde",
        "an argument takes `#[param(..)]`, which has `default`, `rename`, `alias` and `with`",
    ),
    ("garde", "write an argument's rules as `#[param(validate(range(min = 1)))]`"),
];

impl Argument {
    pub(super) fn parse(typed: &mut PatType) -> Result<Self> {
        let is_ours = |attr: &mut Attribute| {
            let names = ["param", "state", "context", "doc", "serde", "garde"];
            names.iter().any(|name| attr.path().is_ident(name))
        };
        let attrs: Vec<_> = typed.attrs.extract_if(.., is_ours).collect();
        if let Some(cfg) = attributes::named(&typed.attrs, "cfg").next() {
            let why = "a method's arguments cannot be conditional; put `#[cfg]` on the function";
            return Err(Error::new_spanned(cfg, why));
        }
        for (name, why) in MISPLACED {
            if let Some(attr) = attributes::named(&attrs, name).next() {
                return Err(Error::new_spanned(attr, why));
            }
        }
        Ok(Self {
            pattern: (*typed.pat).clone(),
            ty: ungrouped(&typed.ty).clone(),
            role: Role::parse(&attrs)?,
            docs: attributes::docs(&attrs),
            case: None,
        })
    }

    /// The name on the wire. A pattern has none unless it is given one.
    pub(crate) fn name(&self) -> Option<String> {
        match (&self.role, &self.pattern) {
            (Role::Param(options), _) if let Some(name) = &options.rename => {
                Some(name.value.value())
            }
            (_, Pat::Ident(pattern)) => {
                let own = pattern.ident.unraw().to_string();
                Some(self.case.map(|case| case.apply(&own)).unwrap_or(own))
            }
            _ => None,
        }
    }
}

impl Role {
    fn parse(attrs: &[Attribute]) -> Result<Self> {
        let mut role = None;
        for attr in attrs.iter().filter(|attr| !attr.path().is_ident("doc")) {
            let is_param = attr.path().is_ident("param");
            match (&mut role, &attr.meta) {
                (None | Some(Self::Param(_)), Meta::List(_)) if is_param => {
                    if let Self::Param(options) = role.get_or_insert(Self::Param(Box::default())) {
                        attr.parse_args_with(|input: ParseStream| options.parse(input))?;
                    }
                }
                (Some(_), _) => {
                    let why =
                        "an argument takes just one of `#[param]`, `#[state]` and `#[context]`";
                    return Err(Error::new_spanned(attr, why));
                }
                (None, _) if is_param => {
                    let why = "write `#[param(default)]` or another option, or remove `#[param]`";
                    return Err(Error::new_spanned(attr, why));
                }
                (None, Meta::Path(path)) if path.is_ident("state") => role = Some(Self::State),
                (None, Meta::Path(_)) => role = Some(Self::Context),
                (None, _) => {
                    let why = "this takes no options; write just `#[state]` or `#[context]`";
                    return Err(Error::new_spanned(attr, why));
                }
            }
        }
        Ok(role.unwrap_or(Self::Param(Box::default())))
    }
}

impl ParamOptions {
    fn parse(&mut self, input: ParseStream) -> Result<()> {
        let keys = ["default", "rename", "alias", "with", "schema", "rest", "whole", "validate"];
        list::each(input, &keys, |key, input| match key.to_string().as_str() {
            "default" => list::optional_value(&mut self.default, key, input, "EXPRESSION"),
            "rename" => list::value(&mut self.rename, key, input, "\"…\""),
            "alias" => {
                self.aliases
                    .push(Keyed { value: list::after_equals(&key, input, "\"…\"")?, key });
                Ok(())
            }
            "with" => list::value(&mut self.with, key, input, "path::to::module"),
            "schema" => list::value(&mut self.schema, key, input, "String"),
            "rest" => list::flag(&mut self.rest, key, input),
            "whole" => list::flag(&mut self.whole, key, input),
            _ => {
                let has_rules = input.peek(token::Paren);
                let value = if has_rules { Rule::parse_all(input)? } else { vec![Rule::Dive] };
                list::set(&mut self.validate, &key, Keyed { key: key.clone(), value })
            }
        })
    }
}
