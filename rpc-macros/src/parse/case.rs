//! `rename_all`, with serde's spellings and serde's results for a field's name.

use syn::parse::{Parse, ParseStream};
use syn::{Error, LitStr, Result};

#[derive(Clone, Copy)]
pub(crate) struct Case(fn(&str) -> String);

const CASES: [(&str, Case); 8] = [
    ("lowercase", Case(str::to_owned)),
    ("UPPERCASE", Case(str::to_ascii_uppercase)),
    ("PascalCase", Case(pascal)),
    ("camelCase", Case(|name| with_first(&pascal(name), str::make_ascii_lowercase))),
    ("snake_case", Case(str::to_owned)),
    ("SCREAMING_SNAKE_CASE", Case(str::to_ascii_uppercase)),
    ("kebab-case", Case(|name| name.replace('_', "-"))),
    ("SCREAMING-KEBAB-CASE", Case(|name| name.to_ascii_uppercase().replace('_', "-"))),
];

impl Case {
    pub(crate) fn apply(self, name: &str) -> String {
        self.0(name)
    }

    /// Reads what follows the key.
    pub(super) fn after_key(input: ParseStream) -> Result<Self> {
        input.parse::<syn::Token![=]>().and_then(|_| input.parse()).map_err(|error| {
            let names: Vec<_> = CASES.iter().map(|(name, _)| format!("{name:?}")).collect();
            Error::new(
                error.span(),
                format!("write `rename_all = ` and one of {}", names.join(", ")),
            )
        })
    }
}

impl Parse for Case {
    fn parse(input: ParseStream) -> Result<Self> {
        let name: LitStr = input.parse()?;
        let known = CASES.iter().find(|(known, _)| name.value() == *known);
        known.map(|(_, case)| *case).ok_or_else(|| Error::new(name.span(), "unknown case"))
    }
}

fn pascal(name: &str) -> String {
    name.split('_').map(|word| with_first(word, str::make_ascii_uppercase)).collect()
}

fn with_first(word: &str, change: fn(&mut str)) -> String {
    let mut word = word.to_owned();
    word.get_mut(..1).map(change);
    word
}
