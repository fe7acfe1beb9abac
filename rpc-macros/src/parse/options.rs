//! What stands in the parentheses of the four attributes.

use proc_macro2::{Span, TokenStream};
use syn::parse::{ParseStream, Parser};
use syn::{Error, Expr, Ident, LitStr, Path, Result, parse_quote};

use super::case::Case;
use super::list::{Keyed, after_equals, each, flag, optional_value, separator, set, value};

#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Attribute {
    #[default]
    Method,
    Subscription,
    Service,
    Api,
}

impl Attribute {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Method => "rpc_method",
            Self::Subscription => "rpc_subscription",
            Self::Service => "rpc_service",
            Self::Api => "rpc_api",
        }
    }

    fn is_on_a_block(self) -> bool {
        matches!(self, Self::Service | Self::Api)
    }

    fn keys(self, in_service: bool) -> Vec<&'static str> {
        let of_a_block = ["prefix", "scope", "rename_all", "client", "by_position", "crate"];
        let own: &[_] = match self {
            Self::Service => return of_a_block.into(),
            Self::Api => return [&of_a_block[..], &["server"]].concat(),
            Self::Method => &["name", "blocking"],
            Self::Subscription => &["name", "notify", "unsubscribe", "end"],
        };
        let shared =
            ["lenient", "rename_all", "scope", "timeout", "tool", "unexposed", "by_position"];
        let by_place: &[_] =
            if in_service { &["rename", "skip"] } else { &["client", "group", "crate"] };
        [own, &shared, by_place].concat()
    }
}

#[derive(Default)]
pub(crate) struct Options {
    pub(crate) attribute: Attribute,
    /// Where to point when something is missing, if not at the attribute that is being expanded.
    place: Option<Span>,
    pub(crate) name: Option<Expr>,
    pub(crate) blocking: Option<Ident>,
    pub(crate) lenient: Option<Ident>,
    pub(crate) unexposed: Option<Ident>,
    pub(crate) skip: Option<Ident>,
    pub(crate) by_position: Option<Ident>,
    pub(crate) group: Option<Keyed<LitStr>>,
    pub(crate) scope: Option<Keyed<LitStr>>,
    pub(crate) rename: Option<Keyed<LitStr>>,
    pub(crate) prefix: Option<Keyed<LitStr>>,
    pub(crate) rename_all: Option<Case>,
    pub(crate) notify: Option<Keyed<Expr>>,
    pub(crate) unsubscribe: Option<Keyed<Expr>>,
    pub(crate) end: Option<Keyed<Expr>>,
    pub(crate) timeout: Option<Keyed<Expr>>,
    pub(crate) tool: Option<Vec<Keyed<Expr>>>,
    /// With the name of the type, if one is given.
    pub(crate) client: Option<Keyed<Option<Ident>>>,
    pub(crate) server: Option<Keyed<Ident>>,
    pub(crate) krate: Option<Keyed<Path>>,
}

impl Options {
    pub(crate) fn none(attribute: Attribute, place: Option<Span>) -> Self {
        Self { attribute, place, ..Self::default() }
    }

    pub(crate) fn span(&self) -> Span {
        self.place.unwrap_or_else(Span::call_site)
    }

    /// After an error, the options before it are still set.
    pub(crate) fn read(&mut self, tokens: &TokenStream, in_service: bool) -> Result<()> {
        let parser = |input: ParseStream| {
            if !self.attribute.is_on_a_block() && input.peek(LitStr) {
                let name: LitStr = input.parse()?;
                self.name = Some(parse_quote!(#name));
                separator(input)?;
            }
            each(input, &self.attribute.keys(in_service), |key, input| self.take(key, input))
                .map_err(|error| self.explain_name(tokens).unwrap_or(error))
        };
        parser.parse2(tokens.clone())
    }

    fn take(&mut self, key: Ident, input: ParseStream) -> Result<()> {
        const TEXT: &str = "\"…\"";
        match key.to_string().as_str() {
            "name" => set(&mut self.name, &key, after_equals(&key, input, "NAME")?),
            "blocking" => flag(&mut self.blocking, key, input),
            "lenient" => flag(&mut self.lenient, key, input),
            "unexposed" => flag(&mut self.unexposed, key, input),
            "skip" => flag(&mut self.skip, key, input),
            "by_position" => flag(&mut self.by_position, key, input),
            "group" => value(&mut self.group, key, input, TEXT),
            "scope" => value(&mut self.scope, key, input, TEXT),
            "rename" => value(&mut self.rename, key, input, TEXT),
            "prefix" => value(&mut self.prefix, key, input, TEXT),
            "rename_all" => set(&mut self.rename_all, &key, Case::after_key(input)?),
            "notify" => value(&mut self.notify, key, input, TEXT),
            "unsubscribe" => value(&mut self.unsubscribe, key, input, TEXT),
            "end" => value(&mut self.end, key, input, TEXT),
            "timeout" => value(&mut self.timeout, key, input, "Duration::from_secs(5)"),
            "tool" => set(&mut self.tool, &key, super::tool::parse(input)?),
            "client" => optional_value(&mut self.client, key, input, "TypeName"),
            "server" => value(&mut self.server, key, input, "TypeName"),
            _ => value(&mut self.krate, key, input, "path::to::rpc_method"),
        }
    }

    /// A better error for the ways in which people guess at how the name is written.
    fn explain_name(&self, tokens: &TokenStream) -> Option<Error> {
        let first = tokens.clone().into_iter().next().filter(|_| self.name.is_none())?;
        let word = first.to_string();
        let is_option = |in_service| self.attribute.keys(in_service).contains(&word.as_str());
        let message = match self.attribute {
            _ if is_option(true) || is_option(false) => return None,
            block if block.is_on_a_block() => {
                word.starts_with('"').then(|| format!("write `prefix = {word}`"))?
            }
            other => format!(
                "expected the method's name, as in `#[{0}(\"name\")]` or `#[{0}(name = NAME)]`, or one of: {1}",
                other.name(),
                other.keys(false)[1..].join(", "),
            ),
        };
        Some(Error::new(first.span(), message))
    }
}
