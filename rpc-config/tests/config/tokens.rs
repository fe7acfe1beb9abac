use rpc_config::Settings;
use rpc_core::Identity;

use crate::holder;

fn yaml_with(token: &str) -> String {
    format!("security:\n  clients_tokens:\n    - first\n    - {token}\n    - last\n")
}

#[tokio::test]
async fn holders_have_their_own_name_or_their_number() {
    let text = "security: {clients_tokens: [{token: a, name: ops, scopes: [x]}, b, {token: c}]}";
    let settings = Settings::from_yaml(text).unwrap();
    assert_eq!(holder(&settings, "a").await, Some(Identity::new("ops").with_scopes(["x"])));
    assert_eq!(holder(&settings, "b").await, Some(Identity::new("client-2")));
    assert_eq!(holder(&settings, "c").await, Some(Identity::new("client-3")));
    assert_eq!(holder(&settings, "ops").await, None);
}

#[tokio::test]
async fn a_token_that_looks_like_another_type_keeps_its_text() {
    let long = "123456789012345678901234567890";
    for token in ["007", "1e3", "1.50", "0x1F", "1_000", "+1", "True", "no", "2024-01-02", long] {
        let settings = Settings::from_yaml(&yaml_with(token)).unwrap();
        assert_eq!(holder(&settings, token).await.unwrap().name(), "client-2", "{token}");
    }
    for token in ["1e3", "1.50", "0x1F", "1_000", "+1", "true", "2024-01-02"] {
        let settings = Settings::from_toml(&format!("security.clients_tokens = [{token}]"));
        assert!(holder(&settings.unwrap(), token).await.is_some(), "{token}");
    }
}

#[tokio::test]
async fn variables_come_from_the_process_unless_they_are_escaped() {
    let settings = Settings::from_yaml(&yaml_with("${CARGO_PKG_NAME}:$${CARGO_PKG_NAME}")).unwrap();
    assert!(holder(&settings, "rpc-config:${CARGO_PKG_NAME}").await.is_some());
}

#[test]
fn a_section_without_tokens_is_refused() {
    for text in [
        "security:",
        "security: {}",
        "security: {token_key_in_header: X-Key}",
        "security: {clients_tokens: []}",
        "security:\n  clients_tokens:\n    # - sesame",
    ] {
        let error = Settings::from_yaml(text).expect_err(text).to_string();
        assert!(error.contains("clients_tokens"), "{error}");
    }
    assert!(Settings::from_toml("[security]").is_err());
}

#[test]
fn a_token_that_is_empty_or_not_what_it_seems_is_refused_at_its_line() {
    for token in [
        "",
        "''",
        "' '",
        "~",
        "null",
        "#sesame",
        "&sesame",
        "!env SESAME",
        "'%env(SESAME)%'",
        "“sesame”",
        "ses\u{200B}ame",
        "[sesame]",
        "{name: ops}",
        "{token: ''}",
        "first",
    ] {
        let error = Settings::from_yaml(&yaml_with(token)).expect_err(token).to_string();
        assert!(error.starts_with("line 4: "), "{token:?} gave: {error}");
    }
}
