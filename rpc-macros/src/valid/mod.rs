//! Finds misuse that parses. Each error points at the offending token and says what to write.

mod arguments;
mod error_type;
mod plain_impl;

pub(crate) use error_type::error_type;
use quote::ToTokens;
use syn::{Error, Expr, GenericParam, ItemImpl, ItemTrait, Result, Safety, Type};

use crate::parse::{Attribute, Method, Options, Service};
use crate::spelling::{is_shared, mentions};

pub(crate) fn function(method: &Method) -> Result<()> {
    let (options, signature) = (&method.options, &method.signature);
    let needs_a_service = "to expose a method, put `#[rpc_service]` on its `impl` block";
    if let Some(receiver) = signature.receiver() {
        return refuse(receiver, needs_a_service);
    }
    if mentions(signature.to_token_stream(), "Self") || plain_impl::encloses_the_attribute() {
        return refuse(&signature.ident, needs_a_service);
    }
    if options.name.is_none() && options.unexposed.is_none() {
        let (attribute, function) = (options.attribute.name(), &signature.ident);
        return Err(Error::new(
            options.span(),
            format!("give a name: `#[{attribute}(\"{function}\")]`"),
        ));
    }
    if let (Some(client), Some(_)) = (&options.client, &options.unexposed) {
        return refuse(&client.key, "an unexposed function has no name to call; remove `client`");
    }
    by_position(options, options.client.is_some())?;
    any_method(method)
}

pub(crate) fn service(service: &Service, block: &ItemImpl) -> Result<()> {
    let ty = block.self_ty.to_token_stream();
    if mentions(ty.clone(), "_") {
        return refuse(ty, "a service lives as long as its responder; write `'static` for `'_`");
    }
    methods(service, service.options.client.is_some())
}

pub(crate) fn api(service: &Service, api: &ItemTrait) -> Result<()> {
    if let Some(generic) = api.generics.params.first() {
        return refuse(generic, "a contract cannot be generic; write the concrete type");
    }
    for method in &service.methods {
        let mut types = method.arguments.iter().map(|it| &it.ty).chain(&method.output);
        if let Some(ty) = types.find(|ty| mentions(ty.to_token_stream(), "Self")) {
            return refuse(ty, "a client does not know `Self`; write the concrete type");
        }
    }
    methods(service, true)
}

fn methods(service: &Service, has_client: bool) -> Result<()> {
    by_position(&service.options, has_client)?;
    service.methods.iter().try_for_each(|method| {
        if let Some(receiver) = method.signature.receiver().filter(|it| !is_shared(it)) {
            let why =
                "calls share the service, so write `&self` and keep what changes in a `Mutex`";
            return refuse(receiver, why);
        }
        if let (Some(_), Some(rename)) = (&method.options.name, &method.options.rename) {
            return refuse(&rename.key, "the whole name is already given; remove it or `rename`");
        }
        by_position(&method.options, has_client)?;
        any_method(method)
    })
}

fn by_position(options: &Options, has_client: bool) -> Result<()> {
    match options.by_position.as_ref().filter(|_| !has_client) {
        Some(key) => refuse(key, "`by_position` says how a client sends params; add `client`"),
        None => Ok(()),
    }
}

fn any_method(method: &Method) -> Result<()> {
    options(&method.options)?;
    signature(method)?;
    arguments::arguments(method)
}

fn options(options: &Options) -> Result<()> {
    if let Some(name) =
        options.name.as_ref().filter(|name| name.to_token_stream().to_string() == r#""""#)
    {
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
        return needs_feature(lenient, "dto");
    }
    if options.attribute == Attribute::Subscription
        && (options.notify.is_none() || options.unsubscribe.is_none())
    {
        let why =
            "a subscription needs `notify = \"x.event\"` and `unsubscribe = \"x.unsubscribe\"`";
        return Err(Error::new(options.span(), why));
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
    if let Some(never @ Type::Never(_)) = &method.output {
        return refuse(
            never,
            "a call must be answered; return `()` or a `Result`, or leave `-> !` out",
        );
    }
    if let Some(blocking) = method.options.blocking.as_ref().filter(|_| method.is_async) {
        return refuse(blocking, "`blocking` is for sync functions; remove it or `async`");
    }
    if method.is_subscription() && method.output.is_none() {
        return refuse(&signature.ident, "a subscription must return `impl Stream<Item = T>`");
    }
    Ok(())
}

fn needs_feature(option: &syn::Ident, feature: &str) -> Result<()> {
    let library = if cfg!(feature = "facade") { "rpc-method" } else { "rpc-core" };
    refuse(
        option,
        &format!("`{option}` needs a feature: add `{feature:?}` to those of `{library}`"),
    )
}

fn refuse(tokens: impl ToTokens, why: &str) -> Result<()> {
    Err(Error::new_spanned(tokens, why))
}
