//! Finds misuse that parses. Each error points at the offending token and says what to write.

mod error_type;

use std::collections::HashSet;

pub(crate) use error_type::error_type;
use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;
use syn::{Error, Expr, GenericParam, Receiver, ReceiverKind, Result, Safety, Type};

use crate::parse::{Argument, Attribute, Method, Options, ParamOptions, Role};

pub(crate) fn function(method: &Method) -> Result<()> {
    let Options { attribute, span, name, unexposed, .. } = &method.options;
    if let Some(receiver) = method.signature.receiver() {
        return refuse(receiver, "to expose a method, put `#[rpc_service]` on its `impl` block");
    }
    if name.is_none() && unexposed.is_none() {
        let (attribute, function) = (attribute.name(), &method.signature.ident);
        return Err(Error::new(*span, format!("give a name: `#[{attribute}(\"{function}\")]`")));
    }
    any_method(method)
}

pub(crate) fn service_method(method: &Method) -> Result<()> {
    if let Some(receiver) = method.signature.receiver().filter(|receiver| !is_shared(receiver)) {
        let why = "calls share the service, so write `&self` and keep what changes in a `Mutex`";
        return refuse(receiver, why);
    }
    if let (Some(_), Some(rename)) = (&method.options.name, &method.options.rename) {
        return refuse(&rename.key, "the whole name is already given; remove it or `rename`");
    }
    any_method(method)
}

/// Whether the receiver is `&self`.
pub(crate) fn is_shared(receiver: &Receiver) -> bool {
    match &receiver.kind {
        ReceiverKind::Reference(_, _, mutability) => mutability.is_none(),
        ReceiverKind::Typed(_, ty) => {
            is_shared_reference(ty) && !mentions(ty.to_token_stream(), "<")
        }
        _ => false,
    }
}

fn any_method(method: &Method) -> Result<()> {
    options(&method.options)?;
    signature(method)?;
    method.arguments.iter().try_for_each(argument)?;
    params(method)
}

fn options(options: &Options) -> Result<()> {
    if let Some(name) = options.name.as_ref().filter(|name| name.value().is_empty()) {
        return refuse(name, "a method's name cannot be empty");
    }
    if let Some(unexposed) = &options.unexposed
        && (options.name.is_some() || options.rename.is_some() || options.group.is_some())
    {
        let why = "whoever exposes a function names it; remove `unexposed`, or the name and group";
        return refuse(unexposed, why);
    }
    if let Some(Expr::Lit(literal)) = options.timeout.as_ref().map(|timeout| &timeout.value) {
        return refuse(literal, "write a `Duration`, as in `timeout = Duration::from_secs(5)`");
    }
    if let Some(lenient) = options.lenient.as_ref().filter(|_| !cfg!(feature = "dto")) {
        return refuse(lenient, "`lenient` needs a feature: add `\"dto\"` to those of `rpc-core`");
    }
    if options.attribute == Attribute::Subscription
        && (options.notify.is_none() || options.unsubscribe.is_none())
    {
        let why =
            "a subscription needs `notify = \"x.event\"` and `unsubscribe = \"x.unsubscribe\"`";
        return Err(Error::new(options.span, why));
    }
    if let (Some(notify), Some(end)) = (&options.notify, &options.end)
        && notify.value.to_token_stream().to_string() == end.value.to_token_stream().to_string()
    {
        return refuse(
            &end.value,
            "a client would take this for an event; give `end` its own name",
        );
    }
    Ok(())
}

fn signature(method: &Method) -> Result<()> {
    let signature = &method.signature;
    let mut generics = signature.generics.params.iter();
    if let Some(generic) = generics.find(|it| !matches!(it, GenericParam::Lifetime(_))) {
        return refuse(generic, "a method cannot be generic; write the concrete type");
    }
    if let Safety::Unsafe(keyword) = &signature.safety {
        return refuse(keyword, "a remote caller cannot uphold a contract; remove `unsafe`");
    }
    if let (Some(blocking), Some(_)) = (&method.options.blocking, &signature.asyncness) {
        return refuse(blocking, "`blocking` is for sync functions; remove it or `async`");
    }
    if method.options.attribute == Attribute::Subscription
        && matches!(signature.output, syn::ReturnType::Default)
    {
        return refuse(&signature.ident, "a subscription must return `impl Stream<Item = T>`");
    }
    Ok(())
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

fn param_options(options: &ParamOptions) -> Result<()> {
    let ParamOptions { default, rename, rest, whole, validate } = options;
    let (default, rename) = (default.as_ref().map(|it| &it.key), rename.as_ref().map(|it| &it.key));
    let (rest, whole) = (rest.as_ref(), whole.as_ref());
    let clash = whole.zip(rest.or(default).or(rename)).or(rest.zip(default));
    if let Some((first, second)) = clash {
        return refuse(second, &format!("`{second}` means nothing with `{first}`; remove one"));
    }
    match validate.as_ref().filter(|_| !cfg!(feature = "garde")) {
        Some(key) => {
            refuse(key, "`validate` needs a feature: add `\"garde\"` to those of `rpc-core`")
        }
        None => Ok(()),
    }
}

fn params(method: &Method) -> Result<()> {
    let count = method.params().count();
    let mut names = HashSet::new();
    for (position, (argument, options)) in method.params().enumerate() {
        if let Some(whole) = options.whole.as_ref().filter(|_| count > 1) {
            let why = "`whole` takes all the params, so make the others fields of its type";
            return refuse(whole, why);
        }
        if let Some(rest) = options.rest.as_ref().filter(|_| position + 1 < count) {
            return refuse(rest, "`rest` takes what is left over, so make it the last param");
        }
        if let Some(name) = argument.name().and_then(|name| names.replace(name)) {
            let why = format!("two params are named {name:?}; rename one");
            return match &options.rename {
                Some(rename) => refuse(&rename.value, &why),
                None => refuse(&argument.pattern, &why),
            };
        }
        if let Some(rename) =
            options.rename.as_ref().filter(|it| it.value.value().starts_with("$rpc."))
        {
            return refuse(&rename.value, "`$rpc.` params never reach a method; use another name");
        }
    }
    Ok(())
}

fn is_shared_reference(ty: &Type) -> bool {
    matches!(ty, Type::Reference(reference) if reference.mutability.is_none())
}

/// Whether a keyword or a punctuation mark occurs anywhere in `tokens`.
pub(crate) fn mentions(tokens: TokenStream, wanted: &str) -> bool {
    tokens.into_iter().any(|token| match token {
        TokenTree::Group(group) => mentions(group.stream(), wanted),
        token => token.to_string() == wanted,
    })
}

fn refuse(tokens: impl ToTokens, why: &str) -> Result<()> {
    Err(Error::new_spanned(tokens, why))
}
