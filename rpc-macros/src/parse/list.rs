//! The `key, key = value` lists that stand in every attribute.

use syn::ext::IdentExt;
use syn::parse::{Parse, ParseStream};
use syn::{Error, Ident, Result, Token};

/// An option's value, with the key that errors point at.
pub(crate) struct Keyed<T> {
    pub(crate) key: Ident,
    pub(crate) value: T,
}

/// Reads `key`, `key = value`, … to the end of the input, and gives each known key to `take`.
pub(super) fn each(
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

pub(super) fn separator(input: ParseStream) -> Result<()> {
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

pub(super) fn optional_value<T: Parse>(
    slot: &mut Option<Keyed<Option<T>>>,
    key: Ident,
    input: ParseStream,
    example: &str,
) -> Result<()> {
    let value = input.peek(Token![=]).then(|| after_equals(&key, input, example)).transpose()?;
    set(slot, &key, Keyed { key: key.clone(), value })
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
