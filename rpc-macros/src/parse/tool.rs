//! `tool`, and what stands in its parentheses.

use syn::parse::ParseStream;
use syn::{Error, Expr, Ident, Result, Token, parse_quote, token};

use super::list::{self, Keyed};

/// Each key is a method of `ToolOptions`, and its value is the argument.
pub(super) fn parse(input: ParseStream) -> Result<Vec<Keyed<Expr>>> {
    let mut settings = Vec::<Keyed<Expr>>::new();
    if input.peek(Token![=]) {
        return Err(input.error("write `tool`, or `tool(read_only, title = \"…\")`"));
    } else if !input.peek(token::Paren) {
        return Ok(settings);
    }
    let inside;
    syn::parenthesized!(inside in input);
    let keys = ["read_only", "destructive", "idempotent", "open_world", "title", "name"];
    list::each(&inside, &keys, |key, input| {
        if settings.iter().any(|setting| setting.key == key) {
            return Err(list::twice(&key));
        }
        settings.push(Keyed { value: value(&key, input)?, key });
        Ok(())
    })?;
    Ok(settings)
}

fn value(key: &Ident, input: ParseStream) -> Result<Expr> {
    match input.parse::<Option<Token![=]>>()? {
        Some(_) => input.parse(),
        None if key == "title" || key == "name" => {
            Err(Error::new(key.span(), format!("write `{key} = \"…\"`")))
        }
        None => Ok(parse_quote!(true)),
    }
}
