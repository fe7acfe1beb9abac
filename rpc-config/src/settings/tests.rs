//! What needs an environment of the test's own making.

use std::env::VarError;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

/// Reads `text` where `X` is the only variable.
fn read(format: Format, text: &str, x: &str) -> Result<Settings, SettingsError> {
    let only_x = |name: &str| (name == "X").then(|| x.to_owned()).ok_or(VarError::NotPresent);
    Settings::read(format, text, &Place::default(), &only_x)
}

fn yaml(text: &str, x: &str) -> Result<Settings, SettingsError> {
    read(Format::Yaml, text, x)
}

fn built(settings: Result<Settings, SettingsError>) -> String {
    format!("{:?}", settings.unwrap().responder(Responder::builder()).unwrap())
}

fn holder(settings: &Settings, token: &str) -> Option<String> {
    let tokens = settings.tokens().unwrap();
    let runtime = tokio::runtime::Builder::new_current_thread().build().unwrap();
    let identity = runtime.block_on(tokens.verify(Some(token.as_bytes()))).ok()?;
    Some(identity.name().to_owned())
}

#[test]
fn a_variable_can_be_a_number_a_switch_or_a_part_of_a_size() {
    let by_hand = Responder::builder().strict(true).max_batch_len(1).max_request_size(1024);
    let by_hand = format!("{:?}", by_hand.build().unwrap());
    let text = "strict: ${X}\nlimits:\n  max_batch_len: ${X}\n  max_request_size: ${X} KiB";
    assert_eq!(built(yaml(text, "1")), by_hand);
    let text = "strict = '${X}'\nlimits = {max_batch_len = '${X}', max_request_size = '${X} KiB'}";
    assert_eq!(built(read(Format::Toml, text, "1")), by_hand);
}

#[test]
fn keys_and_comments_are_not_filled_in() {
    assert_eq!(built(yaml("# ${UNSET}\nstrict: no # ${UNSET}", "")), built(yaml("", "")));
    let error = yaml("${X}: true", "strict").unwrap_err().to_string();
    assert!(error.starts_with(r#"line 1: unknown key "${X}""#), "{error}");
}

#[test]
fn an_empty_variable_is_no_token() {
    for x in ["", " ", "\n"] {
        let error = yaml("security:\n  clients_tokens:\n    - ${X}", x).unwrap_err();
        let expected = "line 3: security.clients_tokens[0]: must not be empty, but ${X} is";
        assert_eq!(error.to_string(), expected);
    }
}

#[test]
fn the_line_end_of_a_variable_is_no_part_of_its_token() {
    let settings = yaml("security:\n  clients_tokens:\n    - ${X}", "sesame\r\n").unwrap();
    assert_eq!(holder(&settings, "sesame").unwrap(), "client-1");
}

#[test]
fn a_variable_cannot_add_a_token() {
    let error = yaml("security:\n  clients_tokens:\n    - ${X}", "a\n    - b").unwrap_err();
    assert!(error.to_string().contains("clients_tokens[0]: expected one line"), "{error}");
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn a_variable_is_one_token_whatever_syntax_it_holds(x in r#"[!-~][ "'#$,:=X\[\]{}\\-]{0,12}[!-~]"#) {
        for (format, text) in [
            (Format::Yaml, "security:\n  clients_tokens:\n    - ${X}\n    - the last"),
            (Format::Toml, r#"security.clients_tokens = ["${X}", "the last"]"#),
        ] {
            let settings = read(format, text, &x).unwrap();
            prop_assert_eq!(holder(&settings, &x), Some("client-1".to_owned()));
            prop_assert_eq!(holder(&settings, "the last"), Some("client-2".to_owned()));
        }
    }
}

#[test]
fn a_secret_that_names_a_set_variable_without_braces_is_refused() {
    let mut texts = vec![
        "security:\n  clients_tokens: [$X]",
        "security:\n  clients_tokens: [{token: ' $X '}]",
        "security:\n  clients_tokens: ['${UNSET:-$X}']",
    ];
    if cfg!(feature = "callback") {
        texts.push("callbacks: {origins: [],\n  secret: $X}");
    }
    for (text, x) in texts.into_iter().flat_map(|text| [(text, "sesame"), (text, "")]) {
        let error = yaml(text, x).unwrap_err().to_string();
        assert!(error.starts_with("line 2: ") && error.contains("write ${X}"), "{error}");
    }
}

#[test]
fn any_other_dollar_in_a_token_is_text() {
    let text = "security:\n  clients_tokens: [$UNSET, $X-1, a$X, {token: '${X}', name: $X}]";
    let settings = yaml(text, "$X").unwrap();
    let holders = ["$UNSET", "$X-1", "a$X", "$X"].map(|token| holder(&settings, token).unwrap());
    assert_eq!(holders, ["client-1", "client-2", "client-3", "$X"]);
}
