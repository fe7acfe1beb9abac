//! What stands in the parentheses of the three attributes.

use proc_macro2::{Span, TokenStream};
use syn::ext::IdentExt;
use syn::parse::{Parse, ParseStream, Parser};
use syn::{Error, Expr, Ident, LitStr, Path, Result, Token};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Attribute {
    Method,
    Subscription,
    Service,
}

impl Attribute {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Method => "rpc_method",
            Self::Subscription => "rpc_subscription",
            Self::Service => "rpc_service",
        }
    }

    fn keys(self, in_service: bool) -> Vec<&'static str> {
        let own: &[_] = match self {
            Self::Service => return vec!["prefix", "scope", "crate"],
            Self::Method => &["blocking"],
            Self::Subscription => &["notify", "unsubscribe", "end"],
        };
        let by_place = if in_service { ["rename", "skip"] } else { ["group", "crate"] };
        [own, &["lenient", "scope", "timeout", "tool", "unexposed"], &by_place].concat()
    }
}

/// An option's value, with the key that errors point at.
pub(crate) struct Keyed<T> {
    pub(crate) key: Ident,
    pub(crate) value: T,
}

pub(crate) struct Options {
    pub(crate) attribute: Attribute,
    /// Where to point when something is missing.
    pub(crate) span: Span,
    pub(crate) name: Option<LitStr>,
    pub(crate) blocking: Option<Ident>,
    pub(crate) lenient: Option<Ident>,
    pub(crate) unexposed: Option<Ident>,
    pub(crate) skip: Option<Ident>,
    pub(crate) group: Option<Keyed<LitStr>>,
    pub(crate) scope: Option<Keyed<LitStr>>,
    pub(crate) rename: Option<Keyed<LitStr>>,
    pub(crate) prefix: Option<Keyed<LitStr>>,
    pub(crate) notify: Option<Keyed<LitStr>>,
    pub(crate) unsubscribe: Option<Keyed<LitStr>>,
    pub(crate) end: Option<Keyed<LitStr>>,
    pub(crate) timeout: Option<Keyed<Expr>>,
    pub(crate) tool: Option<Vec<Keyed<Expr>>>,
    pub(crate) krate: Option<Keyed<Path>>,
}

impl Options {
    pub(crate) fn none(attribute: Attribute, span: Span) -> Self {
        Self {
            attribute,
            span,
            name: None,
            blocking: None,
            lenient: None,
            unexposed: None,
            skip: None,
            group: None,
            scope: None,
            rename: None,
            prefix: None,
            notify: None,
            unsubscribe: None,
            end: None,
            timeout: None,
            tool: None,
            krate: None,
        }
    }

    pub(crate) fn parse(mut self, tokens: TokenStream, in_service: bool) -> Result<Self> {
        let parser = |input: ParseStream| {
            if self.attribute != Attribute::Service && input.peek(LitStr) {
                self.name = Some(input.parse()?);
                separator(input)?;
            }
            list(input, &self.attribute.keys(in_service), |key, input| self.take(key, input))
                .map_err(|error| self.explain_name(&tokens).unwrap_or(error))
        };
        parser.parse2(tokens.clone())?;
        Ok(self)
    }

    fn take(&mut self, key: Ident, input: ParseStream) -> Result<()> {
        let text = match key.to_string().as_str() {
            "blocking" => return flag(&mut self.blocking, key, input),
            "lenient" => return flag(&mut self.lenient, key, input),
            "unexposed" => return flag(&mut self.unexposed, key, input),
            "skip" => return flag(&mut self.skip, key, input),
            "timeout" => return value(&mut self.timeout, key, input, "Duration::from_secs(5)"),
            "tool" => return set(&mut self.tool, &key, super::tool::parse(input)?),
            "crate" => return value(&mut self.krate, key, input, "path::to::rpc_core"),
            "group" => &mut self.group,
            "scope" => &mut self.scope,
            "rename" => &mut self.rename,
            "prefix" => &mut self.prefix,
            "end" => &mut self.end,
            "notify" => &mut self.notify,
            _ => &mut self.unsubscribe,
        };
        value(text, key, input, "\"…\"")
    }

    /// A better error for the ways in which people guess at how the name is written.
    fn explain_name(&self, tokens: &TokenStream) -> Option<Error> {
        let first = tokens.clone().into_iter().next().filter(|_| self.name.is_none())?;
        let word = first.to_string();
        let is_option = |in_service| self.attribute.keys(in_service).contains(&word.as_str());
        let message = match self.attribute {
            _ if is_option(true) || is_option(false) => return None,
            Attribute::Service if word.starts_with('"') => format!("write `prefix = {word}`"),
            Attribute::Service => return None,
            other => format!(
                "expected the method's name in quotes, as in `#[{}(\"name\")]`, or one of: {}",
                other.name(),
                other.keys(false).join(", "),
            ),
        };
        Some(Error::new(first.span(), message))
    }
}

/// Reads `key`, `key = value`, … to the end of the input, and gives each known key to `take`.
pub(super) fn list(
    input: ParseStream,
    known: &[&str],
    mut take: impl FnMut(Ident, ParseStream) -> Result<()>,
) -> Result<()> {
    while !input.is_empty() {
        let expected = format!("expected one of: {}", known.join(", "));
        let key = input.call(Ident::parse_any).map_err(|it| Error::new(it.span(), &expected))?;
        if !known.iter().any(|known| key == known) {
            return Err(Error::new(key.span(), format!("`{key}` is no option here; {expected}")));
        }
        take(key, input)?;
        separator(input)?;
    }
    Ok(())
}

fn separator(input: ParseStream) -> Result<()> {
    if input.is_empty() { Ok(()) } else { input.parse::<Token![,]>().map(drop) }
}

pub(super) fn flag(slot: &mut Option<Ident>, key: Ident, input: ParseStream) -> Result<()> {
    if input.peek(Token![=]) {
        return Err(Error::new(key.span(), format!("`{key}` takes no value; write just `{key}`")));
    }
    set(slot, &key, key.clone())
}

pub(super) fn value<T: Parse>(
    slot: &mut Option<Keyed<T>>,
    key: Ident,
    input: ParseStream,
    example: &str,
) -> Result<()> {
    set(slot, &key, Keyed { key: key.clone(), value: after_equals(&key, input, example)? })
}

pub(super) fn after_equals<T: Parse>(key: &Ident, input: ParseStream, example: &str) -> Result<T> {
    let advice = format!("write `{key} = {example}`");
    input.parse::<Token![=]>().map_err(|_| Error::new(key.span(), &advice))?;
    input.parse().map_err(|error| Error::new(error.span(), &advice))
}

pub(super) fn set<T>(slot: &mut Option<T>, key: &Ident, value: T) -> Result<()> {
    match slot.replace(value) {
        Some(_) => Err(twice(key)),
        None => Ok(()),
    }
}

pub(super) fn twice(key: &Ident) -> Error {
    Error::new(key.span(), format!("`{key}` is given twice; remove one"))
}
