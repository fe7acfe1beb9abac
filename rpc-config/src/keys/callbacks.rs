//! The `callbacks` section.

use rpc_callback::Callbacks;

use super::Sections;
use crate::error::Result;
use crate::field::{Field, scalar};
use crate::names::CALLBACKS;

pub(crate) fn read(sections: &Sections<'_>) -> Result<Option<Callbacks>> {
    sections.root.get("callbacks").map(callbacks).transpose()
}

fn callbacks(section: &Field<'_>) -> Result<Callbacks> {
    let section = section.section(CALLBACKS)?;
    let mut callbacks = allow(section.require("origins")?)?;
    if let Some(pause) = section.parse("max_retry_after", scalar::duration)? {
        callbacks = callbacks.max_retry_after(pause);
    }
    let Some(secret) = section.get("secret") else { return Ok(callbacks) };
    callbacks.secret(secret.secret()?.text()?).map_err(|mistake| secret.place.error(mistake))
}

fn allow(list: &Field<'_>) -> Result<Callbacks> {
    let items = list.items()?;
    let origins: Vec<_> = items.iter().map(|item| item.parse(url)).collect::<Result<_>>()?;
    Callbacks::allow(&origins).map_err(|mistake| {
        // Each try sets up an HTTP client, so origins are tried singly only to find the line.
        let culprit = origins.iter().position(|origin| Callbacks::allow([origin]).is_err());
        culprit.map_or(list, |index| &items[index]).place.error(mistake)
    })
}

/// `Callbacks` quotes an origin that it refuses, so a misplaced secret must not get that far.
fn url(text: &str) -> Result<String, &'static str> {
    if !text.contains("://") || text.contains(char::is_whitespace) {
        return Err("an origin, like \"https://hooks.example.com\"");
    }
    Ok(text.to_owned())
}
