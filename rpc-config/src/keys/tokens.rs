//! The `security` section's tokens, which any transport with headers can check.

use std::collections::HashMap;

use rpc_core::{Identity, Tokens};

use super::{Sections, set};
use crate::error::{Place, Result};
use crate::field::{Field, scalar};
use crate::names::TOKEN;

/// The tokens, and the place of their section. It is never empty: a section that lets nobody in is
/// a mistake, and one that lets everybody in would be a worse one.
pub(crate) fn read(sections: &Sections<'_>) -> Result<Option<(Tokens, Place)>> {
    let Some(section) = sections.root.get("security") else { return Ok(None) };
    let list = sections.security.require("clients_tokens")?;
    let items = list.items()?;
    if items.is_empty() {
        return Err(list.place.error("has no tokens, so nobody could call"));
    }
    let header = sections.security.parse("token_key_in_header", header_name)?;
    let mut tokens = set(Tokens::default(), header, Tokens::token_header);
    let mut lines = HashMap::new();
    for (item, number) in items.iter().zip(1..) {
        let (token, holder) = grant(item, format!("client-{number}"))?;
        if let Some(first) = lines.insert(token.clone(), item.line()) {
            return Err(item.place.error(format!("repeated token; it is on line {first} too")));
        }
        tokens = tokens.grant(token, holder);
    }
    Ok(Some((tokens, section.place.clone())))
}

/// A token on its own, or a map that also says who holds it. The space around a token is dropped,
/// as HTTP drops it from a header, and a variable that was filled from a file ends with a newline.
fn grant(item: &Field<'_>, default_name: String) -> Result<(String, Identity)> {
    if !item.is_section() {
        return Ok((item.secret()?.parse(scalar::name)?, Identity::new(default_name)));
    }
    let entry = item.section(TOKEN)?;
    let token = entry.require("token")?.secret()?.parse(scalar::name)?;
    let name = entry.parse("name", scalar::name)?.unwrap_or(default_name);
    let scopes = entry.items("scopes")?;
    let scopes: Vec<_> = scopes.iter().map(|it| it.parse(scalar::name)).collect::<Result<_>>()?;
    Ok((token, Identity::new(name).with_scopes(scopes)))
}

/// A field name, as RFC 9110 defines it.
fn header_name(text: &str) -> Result<String, &'static str> {
    if !text.chars().all(|it| it.is_ascii_alphanumeric() || "!#$%&'*+-.^_`|~".contains(it)) {
        return Err("a header's name, like \"X-Api-Key\"");
    }
    Ok(text.to_owned())
}
