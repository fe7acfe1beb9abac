//! The garde rules in `#[param(validate(..))]`.

use syn::parse::ParseStream;
use syn::{Error, Expr, Ident, Result, token};

use super::list;

pub(crate) enum Rule {
    /// The rules of the param's own type.
    Dive,
    Range(Bounds),
    /// With what is counted, such as `chars`.
    Length(Ident, Bounds),
    /// One that takes nothing, such as `email`.
    Plain(Ident),
    /// One that takes an expression, such as `prefix("a")`.
    Given(Ident, Box<Expr>),
    Inner(Ident, Vec<Rule>),
}

pub(crate) struct Bounds {
    pub(crate) key: Ident,
    pub(crate) min: Option<Box<Expr>>,
    pub(crate) max: Option<Box<Expr>>,
}

const PLAIN: [&str; 9] =
    ["ascii", "alphanumeric", "email", "url", "ip", "ipv4", "ipv6", "credit_card", "phone_number"];
const GIVEN: [&str; 5] = ["contains", "prefix", "suffix", "pattern", "custom"];
const UNITS: [&str; 5] = ["simple", "bytes", "chars", "graphemes", "utf16"];

impl Rule {
    /// Reads the parentheses after `validate`.
    pub(super) fn parse_all(input: ParseStream) -> Result<Vec<Self>> {
        let inside;
        syn::parenthesized!(inside in input);
        Self::list(&inside, &["dive", "skip"])
    }

    fn list(input: ParseStream, more: &[&str]) -> Result<Vec<Self>> {
        let keys = [&["range", "length", "inner"], &PLAIN[..], &GIVEN, more].concat();
        let mut rules = Vec::new();
        list::each(input, &keys, |key, input| {
            match key.to_string().as_str() {
                "skip" => {}
                "dive" => rules.push(Self::Dive),
                name if PLAIN.contains(&name) => rules.push(Self::Plain(key)),
                _ => rules.push(Self::with_arguments(key, input)?),
            }
            Ok(())
        })?;
        Ok(rules)
    }

    fn with_arguments(key: Ident, input: ParseStream) -> Result<Self> {
        if !input.peek(token::Paren) {
            return Err(Error::new(key.span(), format!("write `{key}(..)`, as garde has it")));
        }
        let inside;
        syn::parenthesized!(inside in input);
        Ok(match key.to_string().as_str() {
            "inner" => Self::Inner(key, Self::list(&inside, &[])?),
            "range" => Self::Range(Bounds::parse(key, &inside, &[])?.1),
            "length" => {
                let simple = Ident::new(UNITS[0], key.span());
                let (unit, bounds) = Bounds::parse(key, &inside, &UNITS)?;
                Self::Length(unit.unwrap_or(simple), bounds)
            }
            _ => Self::Given(key, inside.parse()?),
        })
    }
}

impl Bounds {
    fn parse(key: Ident, input: ParseStream, units: &[&str]) -> Result<(Option<Ident>, Self)> {
        let (mut unit, mut min, mut max) = (None, None, None);
        list::each(input, &[&["min", "max", "equal"], units].concat(), |key, input| {
            if units.iter().any(|unit| key == unit) {
                return list::flag(&mut unit, key, input);
            }
            let bound: Box<Expr> = list::after_equals(&key, input, "1")?;
            if key != "max" {
                list::set(&mut min, &key, bound.clone())?;
            }
            if key == "min" { Ok(()) } else { list::set(&mut max, &key, bound) }
        })?;
        if min.is_none() && max.is_none() {
            return Err(Error::new(
                key.span(),
                format!("write `{key}(min = 1, max = 9)`, or either"),
            ));
        }
        Ok((unit, Self { key, min, max }))
    }
}
