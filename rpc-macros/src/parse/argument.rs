//! One argument of a method, and its `#[param]`, `#[state]` or `#[context]`.

use syn::ext::IdentExt;
use syn::parse::ParseStream;
use syn::{Error, Expr, Ident, LitStr, Meta, Pat, PatType, Result, Token, Type};

use super::options::{self, Keyed};

pub(crate) struct Argument {
    pub(crate) pattern: Pat,
    pub(crate) ty: Type,
    pub(crate) role: Role,
    pub(crate) docs: Vec<Expr>,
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
    pub(crate) rest: Option<Ident>,
    pub(crate) whole: Option<Ident>,
    pub(crate) validate: Option<Ident>,
}

impl Argument {
    pub(super) fn parse(typed: &mut PatType) -> Result<Self> {
        let is_ours = |attr: &mut syn::Attribute| {
            ["param", "state", "context", "doc"].iter().any(|name| attr.path().is_ident(name))
        };
        let attrs: Vec<_> = typed.attrs.extract_if(.., is_ours).collect();
        if let Some(cfg) = typed.attrs.iter().find(|attr| attr.path().is_ident("cfg")) {
            let why = "a method's arguments cannot be conditional; put `#[cfg]` on the function";
            return Err(Error::new_spanned(cfg, why));
        }
        let mut role = None;
        for attr in attrs.iter().filter(|attr| !attr.path().is_ident("doc")) {
            let is_param = attr.path().is_ident("param");
            match (&mut role, &attr.meta) {
                (None | Some(Role::Param(_)), Meta::List(_)) if is_param => {
                    if let Role::Param(options) = role.get_or_insert(Role::Param(Box::default())) {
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
                (None, Meta::Path(path)) if path.is_ident("state") => role = Some(Role::State),
                (None, Meta::Path(_)) => role = Some(Role::Context),
                (None, _) => {
                    let why = "this takes no options; write just `#[state]` or `#[context]`";
                    return Err(Error::new_spanned(attr, why));
                }
            }
        }
        Ok(Self {
            pattern: (*typed.pat).clone(),
            ty: ungrouped(&typed.ty).clone(),
            role: role.unwrap_or(Role::Param(Box::default())),
            docs: super::docs(&attrs),
        })
    }

    /// The name on the wire. A pattern has none unless it is given one.
    pub(crate) fn name(&self) -> Option<String> {
        match (&self.role, &self.pattern) {
            (Role::Param(options), _) if let Some(name) = &options.rename => {
                Some(name.value.value())
            }
            (_, Pat::Ident(pattern)) => Some(pattern.ident.unraw().to_string()),
            _ => None,
        }
    }
}

impl ParamOptions {
    fn parse(&mut self, input: ParseStream) -> Result<()> {
        options::list(input, &["default", "rename", "rest", "whole", "validate"], |key, input| {
            match key.to_string().as_str() {
                "rename" => options::value(&mut self.rename, key, input, "\"…\""),
                "rest" => options::flag(&mut self.rest, key, input),
                "whole" => options::flag(&mut self.whole, key, input),
                "validate" => options::flag(&mut self.validate, key, input),
                _ => {
                    let equals = input.parse::<Option<Token![=]>>()?;
                    let value = equals.map(|_| input.parse()).transpose()?;
                    options::set(&mut self.default, &key, Keyed { key: key.clone(), value })
                }
            }
        })
    }
}

/// Takes off parentheses, and the invisible ones around a type that came through `macro_rules!`.
pub(crate) fn ungrouped(ty: &Type) -> &Type {
    match ty {
        Type::Group(group) => ungrouped(&group.elem),
        Type::Paren(paren) => ungrouped(&paren.elem),
        ty => ty,
    }
}
