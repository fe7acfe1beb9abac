use rpc_config::Settings;
use rpc_core::Identity;

use crate::holder;

#[tokio::test]
async fn a_maps_own_keys_win_and_then_the_first_merged_map() {
    let text = "
        security:
          clients_tokens:
            - &admin { token: one, scopes: [admin] }
            - &named { token: two, <<: *admin, name: ops }
            - &reader { token: three, scopes: [read] }
            - { <<: [*reader, *named], token: four }
    ";
    let settings = Settings::from_yaml(text).unwrap();
    assert_eq!(holder(&settings, "two").await, Some(Identity::new("ops").with_scopes(["admin"])));
    assert_eq!(holder(&settings, "four").await, Some(Identity::new("ops").with_scopes(["read"])));
}

#[test]
fn a_merge_hides_no_mistake() {
    for (text, expected) in [
        ("limits:\n  <<: 5", "line 2: expected a map or a list of maps after `<<`"),
        ("limits:\n  <<: [[]]", "line 2: expected a map or a list of maps after `<<`"),
        ("limits:\n  <<: {}\n  <<: {}", "line 3: repeated key `<<`"),
        ("app: &a {timeout: 5}\nlimits: {<<: *a}", "line 1: limits.timeout: expected a duration"),
        ("limits: {<<: {colour: red}}", "line 1: limits: unknown key \"colour\""),
        ("limits: {<<: {timeout: 1s, timeout: 2s}}", "line 1: limits.timeout: repeated key"),
    ] {
        let error = Settings::from_yaml(text).unwrap_err().to_string();
        assert!(error.starts_with(expected), "{text:?} gave: {error}");
    }
}
