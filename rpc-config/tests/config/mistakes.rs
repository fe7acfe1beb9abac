use rpc_config::Settings;

use crate::{load, start};

#[track_caller]
fn refuses_yaml(cases: &[(&str, &str)]) {
    for (text, expected) in cases {
        let error = start(Settings::from_yaml(text)).expect_err(text);
        assert!(error.starts_with(expected), "{text:?} gave: {error}");
    }
}

#[test]
fn an_unknown_key_is_shown_with_the_allowed_ones() {
    let expected =
        r#"s.toml:3: callables[0]: unknown key "colour"; the keys here are name, callable"#;
    assert_eq!(load("s.toml", "[[callables]]\nname = 'a'\ncolour = 1").unwrap_err(), expected);
    refuses_yaml(&[
        ("\nSecurty:", r#"line 2: unknown key "Securty" (did you mean "security"?); the keys"#),
        ("rpc:\n  strict: true", r#"line 1: unknown key "rpc"; the keys here are path, limits,"#),
        ("limits:\n  strict: true", r#"line 2: limits: unknown key "strict""#),
        ("security:\n  users: [a]", r#"line 2: security: unknown key "users""#),
        ("security:\nclients_tokens: [a]", r#"line 2: unknown key "clients_tokens""#),
        (
            "security:\n  clients_tokens:\n  - token: a\n    scope: [b]",
            r#"line 4: security.clients_tokens[0]: unknown key "scope" (did you mean "scopes"?)"#,
        ),
    ]);
}

#[test]
fn a_repeated_key_does_not_replace_the_first() {
    refuses_yaml(&[
        (
            "security: {clients_tokens: [a]}\nsecurity:",
            "line 2: security: repeated key; it is on line 1",
        ),
        ("limits:\n  timeout: 1s\n  'timeout': 1s", "line 3: limits.timeout: repeated key"),
    ]);
    for (text, expected) in [
        ("[security]\nclients_tokens = ['a']\n[security]", "s.toml:3: security: repeated key"),
        ("[limits]\ntimeout = '1s'\n'timeout' = '2s'", "s.toml:3: timeout: repeated key"),
    ] {
        assert_eq!(load("s.toml", text).unwrap_err(), expected);
    }
}

#[test]
fn a_value_of_the_wrong_type_says_what_was_expected() {
    refuses_yaml(&[
        ("- strict", "line 1: expected a map with the keys path, limits,"),
        ("strict:\n\n\nreferences: true", "line 1: strict: expected a single value, found nothing"),
        ("strict: [true]", "line 1: strict: expected a single value, found a list"),
        ("limits: 5", "line 1: limits: expected a map with the keys max_request_size,"),
        ("limits:\n  timeout: 60", "line 2: limits.timeout: expected a duration with its unit"),
        ("limits:\n  max_request_size: 10M", "line 2: limits.max_request_size: expected a size"),
        ("limits:\n  max_batch_len: -1", "line 2: limits.max_batch_len: expected a whole number"),
        ("callables: {name: a}", "line 1: callables: expected a list, found a map"),
        ("callables:\n- name: a", r#"line 2: callables[0]: the key "callable" is missing"#),
    ]);
}

#[test]
fn a_limit_that_would_stop_every_call_is_refused() {
    refuses_yaml(&[
        ("limits: {timeout: 0s}", "line 1: limits.timeout: expected a duration above zero"),
        ("limits: {max_response_size: 0}", "line 1: limits.max_response_size: expected a size"),
        ("limits: {batch_concurrency: 0}", "line 1: limits.batch_concurrency: expected a whole"),
    ]);
}

#[test]
fn an_unset_variable_is_named() {
    let error = load("s.yaml", "limits:\n  timeout: ${RPC_CONFIG_UNSET}").unwrap_err();
    let expected = "s.yaml:2: limits.timeout: the environment variable RPC_CONFIG_UNSET is not set";
    assert_eq!(error, expected);
}

#[test]
fn a_variable_where_the_syntax_wants_quotes_says_so() {
    for (name, text) in [
        ("s.yaml", "\nsecurity: {clients_tokens: [${A}]}"),
        ("s.yaml", "callables:\n- {name: ${A}, callable: b}"),
        ("s.toml", "\nstrict = ${A}"),
    ] {
        let error = load(name, text).unwrap_err();
        assert!(error.contains(":2: not valid") && error.ends_with("may need quotes"), "{error}");
    }
}

#[test]
fn a_header_name_that_cannot_be_sent_is_refused() {
    for name in ["'X Token'", "'X-Token:'", "Tökén"] {
        let text = format!("security:\n  clients_tokens: [a]\n  token_key_in_header: {name}");
        refuses_yaml(&[(&text, "line 3: security.token_key_in_header: expected a header's name")]);
    }
}

#[cfg(feature = "http")]
#[test]
fn a_path_that_no_request_would_match_is_refused() {
    for path in ["api", "/a b", "/a?b", "/a#b", "/é", "/a%2", "/a//b", "/a/../b", "http://a/b"] {
        refuses_yaml(&[(&format!("\npath: {path}"), "line 2: path: expected a path")]);
    }
    for path in ["/", "/v1.2/rpc/", "/caf%C3%A9"] {
        assert_eq!(start(Settings::from_yaml(&format!("path: {path}"))), Ok(()));
    }
}

#[cfg(feature = "http")]
#[test]
fn a_bad_origin_is_found_on_its_own_line() {
    for origin in ["example.com", "https://example.com/app", "https://*.example.com"] {
        let text = format!("allow_origins:\n- '*'\n- {origin}");
        refuses_yaml(&[(&text, "line 3: allow_origins[1]: expected \"*\" or an origin")]);
    }
}

#[cfg(feature = "http")]
#[test]
fn protected_methods_cannot_come_to_nothing() {
    let with = |list| format!("security:\n  clients_tokens: [a]\n  protected_methods: {list}");
    refuses_yaml(&[
        (&with(""), "line 3: security.protected_methods: would protect nothing"),
        (&with("[]"), "line 3: security.protected_methods: would protect nothing"),
        (&with("[PUT, HEAD]"), "line 3: security.protected_methods: would protect nothing"),
        (&with("[GET, POTS]"), "line 3: security.protected_methods[1]: expected an HTTP method"),
        (&with("[GET POST]"), "line 3: security.protected_methods[0]: expected an HTTP method"),
    ]);
}

#[cfg(feature = "callback")]
#[test]
fn callbacks_need_good_origins_and_a_good_secret() {
    refuses_yaml(&[
        ("callbacks:", r#"line 1: callbacks: the key "origins" is missing"#),
        ("callbacks:\n  origins: ['*']", "line 2: callbacks.origins[0]: expected an origin"),
        (
            "callbacks:\n  origins:\n  - http://a.example\n  - http://b.example/hook",
            "line 4: callbacks.origins[1]: the callback origin \"http://b.example/hook\" must not",
        ),
        (
            "callbacks:\n  origins: []\n  max_retry_after: soon",
            "line 3: callbacks.max_retry_after: ",
        ),
        ("callbacks:\n  origins: []\n  secret: ''", "line 3: callbacks.secret: must not be empty"),
        (
            "callbacks:\n  origins: []\n  secret: abcd",
            "line 3: callbacks.secret: the callback secret",
        ),
    ]);
}
