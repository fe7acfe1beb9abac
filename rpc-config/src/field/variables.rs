//! Fills `${NAME}` and `${NAME:-default}` in. This runs on one value of the parsed tree, so a
//! variable's content cannot become a key, a list or a comment.

use std::env::VarError;

/// Looks a variable up, as `std::env::var` does.
pub(crate) type Environment<'a> = &'a dyn Fn(&str) -> Result<String, VarError>;

const MALFORMED: &str = "expected a variable's name and `}` after `${`, or `${NAME:-default}` with \
                         no variable in the default; write `$${` for the characters themselves";

pub(super) fn fill(written: &str, environment: Environment<'_>) -> Result<String, String> {
    // Taken as text, Symfony's placeholder would be a token that anyone can guess.
    if written.starts_with("%env(") && written.ends_with(")%") {
        return Err("write a variable as ${NAME}, not as %env(NAME)%".to_owned());
    }
    let mut filled = String::new();
    let mut rest = written;
    while let Some((before, after)) = rest.split_once("${") {
        filled.push_str(before);
        if before.ends_with('$') {
            filled.push('{');
            rest = after;
            continue;
        }
        let (variable, after) = after.split_once('}').ok_or(MALFORMED)?;
        filled.push_str(&look_up(variable, environment)?);
        rest = after;
    }
    Ok(filled + rest)
}

/// The value of `NAME` or `NAME:-default`. As in a shell, the default stands for an empty one too.
fn look_up(variable: &str, environment: Environment<'_>) -> Result<String, String> {
    let (name, default) =
        variable.split_once(":-").map_or((variable, None), |it| (it.0, Some(it.1)));
    if !is_name(name) || variable.contains("${") {
        return Err(MALFORMED.to_owned());
    }
    match (environment(name), default) {
        (Ok(value), Some(default)) if value.trim().is_empty() => Ok(default.to_owned()),
        (Ok(value), _) => Ok(value),
        (Err(VarError::NotPresent), default) => default
            .map(str::to_owned)
            .ok_or_else(|| format!("the environment variable {name} is not set")),
        (Err(VarError::NotUnicode(_)), _) => {
            Err(format!("the environment variable {name} is not Unicode"))
        }
    }
}

/// Refuses a value, or its default, that is wholly `$NAME` where a variable has that name. It was
/// meant as the variable, and taken as text it would be a secret that anyone can guess.
pub(super) fn check_braces(written: &str, environment: Environment<'_>) -> Result<(), String> {
    let written = written.trim();
    let default = || written.strip_prefix("${")?.strip_suffix('}')?.split_once(":-");
    let name = default().map_or(written, |(_, default)| default.trim()).strip_prefix('$');
    match name.filter(|name| is_name(name) && environment(name) != Err(VarError::NotPresent)) {
        Some(name) => Err(format!(
            "a variable needs braces: write ${{{name}}}; if this very text is meant, put it in a \
             variable"
        )),
        None => Ok(()),
    }
}

fn is_name(text: &str) -> bool {
    text.starts_with(|first: char| !first.is_ascii_digit())
        && text.chars().all(|it| it.is_ascii_alphanumeric() || it == '_')
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn filled(written: &str) -> Result<String, String> {
        fill(written, &|name| match name {
            "A" => Ok("one".to_owned()),
            "b_2" => Ok("${A}$".to_owned()),
            "BLANK" => Ok(" \n".to_owned()),
            "RAW" => Err(VarError::NotUnicode("sesame".into())),
            _ => Err(VarError::NotPresent),
        })
    }

    #[test]
    fn variables_are_filled_in_anywhere_and_only_once() {
        assert_eq!(filled("<${A}${b_2}${A}>").unwrap(), "<one${A}$one>");
    }

    #[test]
    fn a_default_stands_for_a_variable_that_is_unset_or_blank() {
        assert_eq!(filled("${A:-x} ${B:-x} ${BLANK:-x}").unwrap(), "one x x");
        assert_eq!(filled("${B:-http://a:1/:-}${B:-}").unwrap(), "http://a:1/:-");
        assert!(filled("${RAW:-x}").unwrap_err().ends_with("is not Unicode"));
    }

    #[test]
    fn other_dollars_and_braces_are_text() {
        for text in ["$", "$$", "$A", "a$$b", "{A}", "$ {A}", "}", "100%"] {
            assert_eq!(filled(text).unwrap(), text);
        }
    }

    #[test]
    fn a_variable_that_cannot_be_read_is_named_without_its_content() {
        assert_eq!(filled("${B}").unwrap_err(), "the environment variable B is not set");
        assert_eq!(filled("${RAW}").unwrap_err(), "the environment variable RAW is not Unicode");
    }

    #[test]
    fn what_only_looks_like_a_variable_is_refused() {
        for text in [
            "${",
            "${A",
            "${}",
            "${ A }",
            "${1}",
            "${A-x}",
            "${:-x}",
            "${B:-${A}}",
            "${${A}}",
            "${A=}",
            "${é}",
        ] {
            assert_eq!(filled(text).unwrap_err(), MALFORMED, "{text}");
        }
        assert!(filled("%env(resolve:A)%").unwrap_err().contains("${NAME}"));
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn any_text_can_be_escaped(text in "[${}Aé]{0,12}") {
            prop_assert_eq!(filled(&text.replace("${", "$${")), Ok(text));
        }
    }
}
