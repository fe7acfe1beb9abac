use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rpc_config::Settings;

use crate::start;

const SECRET: &str = "Zq7xK";

#[test]
fn a_secret_in_the_wrong_place_or_form_is_not_repeated() {
    let yaml = [
        "security:\n  clients_tokens: Zq7xK",
        "security:\n  clients_tokens: [Zq7xK, Zq7xK]",
        "security:\n  clients_tokens: ['Zq7xK]",
        "security:\n  clients_tokens: [*Zq7xK]",
        "security:\n  clients_tokens: [!Zq7xK]",
        "security:\n  clients_tokens: ['${Zq7xK']",
        "security:\n  clients_tokens:\n  - Zq7xK: admin",
        "security:\n  clients_tokens:\n  - {token:Zq7xK}",
        "security:\n  clients_tokens: [a]\n  protected_methods: [POST, Zq7xK]",
        "security: {clients_tokens: a, Zq7xK}",
        "security:\n  Zq7xK: admin",
        "callbacks:\n  origins: [Zq7xK]",
        "callbacks:\n  origins: []\n  secret: whsec_Zq7xK",
        "allow_origins: [Zq7xK]",
        "Zq7xK",
    ];
    let toml = [
        "security.clients_tokens = [Zq7xK]",
        "security.clients_tokens = ['Zq7xK' 'b']",
        "security.clients_tokens = [\"Zq7xK\\q\"]",
        "security.clients_tokens = [{Zq7xK = 1, Zq7xK = 2}]",
        "[security.clients_tokens]\nZq7xK = 'admin'",
    ];
    let results = yaml.map(Settings::from_yaml).into_iter().chain(toml.map(Settings::from_toml));
    for (result, text) in results.zip(yaml.into_iter().chain(toml)) {
        let error = start(result).expect_err(text);
        assert!(error.starts_with("line ") && !error.contains(SECRET), "{text:?} gave: {error}");
    }
}

#[test]
fn debug_shows_holders_and_no_tokens() {
    let text = "security: {clients_tokens: [{token: Zq7xK, name: operator}]}";
    let shown = format!("{:#?}", Settings::from_yaml(text).unwrap());
    assert!(shown.contains("operator") && !shown.contains(SECRET), "{shown}");
}

const YAML: &str = "strict: true\nsecurity:\n  clients_tokens:\n    - aZq7xK\n    - token: bZq7xK\n      \
                    scopes: [admin]\n    - {name: c, token: 'cZq7xK'}\n";
const TOML: &str = "strict = true\n[security]\nclients_tokens = [\n  'aZq7xK',\n  \
                    { token = \"bZq7xK\", scopes = ['admin'] },\n]\n";

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2000,
        rng_seed: RngSeed::Fixed(1),
        ..Default::default()
    })]

    #[test]
    fn a_slip_of_the_keyboard_neither_shows_a_token_nor_drops_the_guard(
        is_yaml: bool,
        at: prop::sample::Index,
        deleted in 0..3_usize,
        typed in "[ -~\n\t]?",
    ) {
        let mut text = if is_yaml { YAML } else { TOML }.to_owned();
        let at = at.index(text.len() - deleted);
        text.replace_range(at..at + deleted, &typed);
        match if is_yaml { Settings::from_yaml(&text) } else { Settings::from_toml(&text) } {
            Ok(settings) => prop_assert!(settings.tokens().is_some(), "{text}"),
            Err(error) => prop_assert!(!error.to_string().contains(SECRET), "{text}\n{error}"),
        }
    }
}
