//! Checks a method's arguments, each alone and then together.

use std::collections::HashSet;

use quote::ToTokens;
use syn::{Result, Type};

use super::{needs_feature, refuse};
use crate::parse::{Argument, Method, ParamOptions, Role};
use crate::spelling::{is_shared_reference, mentions, named, ungrouped};

pub(super) fn arguments(method: &Method) -> Result<()> {
    method.arguments.iter().try_for_each(argument)?;
    places(method)?;
    names(method)
}

fn argument(argument: &Argument) -> Result<()> {
    let ty = &argument.ty;
    if mentions(ty.to_token_stream(), "impl") {
        return refuse(ty, "an argument cannot be `impl Trait`; write the concrete type");
    }
    match &argument.role {
        Role::State if !is_shared_reference(ty) => {
            refuse(ty, "calls share their state, so take it by `&`, as in `#[state] db: &Db`")
        }
        Role::State if is_unsized_reference(ty) => {
            let why = "state is looked up by the type that `.state(..)` was given; \
                       take that type, as in `#[state] name: &String`";
            refuse(ty, why)
        }
        Role::Context if !is_shared_reference(ty) => {
            refuse(ty, "write `#[context] context: &Context`")
        }
        Role::State | Role::Context => Ok(()),
        Role::Param(_) if matches!(ty, Type::Reference(it) if it.mutability.is_some()) => {
            refuse(ty, "a param cannot be `&mut`; take it by value")
        }
        Role::Param(options) if options.whole.is_none() && argument.name().is_none() => {
            let why = "a param needs a name; write one, or add `#[param(rename = \"name\")]`";
            refuse(&argument.pattern, why)
        }
        Role::Param(options) => param_options(options),
    }
}

fn is_unsized_reference(ty: &Type) -> bool {
    let Type::Reference(reference) = ty else { return false };
    matches!(ungrouped(&reference.elem), Type::Slice(_) | Type::TraitObject(_))
        || named(&reference.elem).is_some_and(|(name, _)| name == "str")
}

fn param_options(options: &ParamOptions) -> Result<()> {
    let ParamOptions { default, rename, aliases, with, rest, whole, validate, .. } = options;
    let (default, rename) = (default.as_ref().map(|it| &it.key), rename.as_ref().map(|it| &it.key));
    let for_one = default.or(aliases.first().map(|it| &it.key)).or(with.as_ref().map(|it| &it.key));
    let (rest, whole) = (rest.as_ref(), whole.as_ref());
    if let Some((first, second)) = whole.zip(rest.or(for_one).or(rename)).or(rest.zip(for_one)) {
        return refuse(second, &format!("`{second}` means nothing with `{first}`; remove one"));
    }
    match validate.as_ref().filter(|_| !cfg!(feature = "garde")) {
        Some(validate) => needs_feature(&validate.key, "garde"),
        None => Ok(()),
    }
}

fn places(method: &Method) -> Result<()> {
    let count = method.params().count();
    for (position, (_, options)) in method.params().enumerate() {
        if let Some(whole) = options.whole.as_ref().filter(|_| count > 1) {
            let why = "`whole` takes all the params, so make the others fields of its type";
            return refuse(whole, why);
        }
        if let Some(rest) = options.rest.as_ref().filter(|_| position + 1 < count) {
            return refuse(rest, "`rest` takes what is left over, so make it the last param");
        }
    }
    Ok(())
}

fn names(method: &Method) -> Result<()> {
    let mut taken = HashSet::new();
    for (argument, options) in method.params() {
        let place = options.rename.as_ref().map(|rename| rename.value.to_token_stream());
        let own =
            argument.name().map(|name| (name, place.unwrap_or(argument.pattern.to_token_stream())));
        let aliases =
            options.aliases.iter().map(|it| (it.value.value(), it.value.to_token_stream()));
        for (name, place) in own.into_iter().chain(aliases) {
            if name.starts_with("$rpc.") {
                return refuse(place, "`$rpc.` params never reach a method; use another name");
            }
            if let Some(name) = taken.replace(name) {
                return refuse(place, &format!("two params are named {name:?}; rename one"));
            }
        }
    }
    Ok(())
}
