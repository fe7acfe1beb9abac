//! Checks the codes that are literals. The compiler checks the others, with a vaguer message.

use std::collections::{HashMap, HashSet};

use quote::ToTokens;
use syn::Result;

use super::refuse;
use crate::parse::error_type::{Meaning, Variant};

pub(crate) fn error_type(variants: &[Variant]) -> Result<()> {
    let mut owners = HashMap::new();
    for variant in variants {
        match &variant.meaning {
            Meaning::Code(code) => {
                let digits = code.to_token_stream().to_string().replace([' ', '_'], "");
                let Ok(number) = digits.parse::<i64>() else { continue };
                if (-32768..=-32000).contains(&number) {
                    return refuse(
                        code,
                        "the codes from -32768 to -32000 are reserved; use another",
                    );
                }
                if let Some(first) = owners.insert(number, &variant.ident) {
                    return refuse(code, &format!("`{first}` has this code too; use another"));
                }
            }
            Meaning::Transparent if variant.fields.len() != 1 => {
                return refuse(
                    &variant.ident,
                    "`transparent` needs exactly one field: the error to send",
                );
            }
            Meaning::Transparent | Meaning::Internal => {}
        }
    }
    variants.iter().try_for_each(field_names)
}

fn field_names(variant: &Variant) -> Result<()> {
    let mut names = HashSet::new();
    let mut fields = variant.sent_fields();
    match fields.find(|field| field.name.as_ref().is_some_and(|name| !names.insert(name))) {
        Some(field) => refuse(&field.member, "two fields have this name in `data`; rename one"),
        None => Ok(()),
    }
}
