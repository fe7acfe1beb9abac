use std::collections::BTreeMap;
use std::net::SocketAddr;
use std::time::Duration;

use rpc_config::Settings;
use serde::Deserialize;
use serde_json::{Value, json};

use crate::load;

#[derive(Debug, Default, PartialEq, Deserialize)]
#[serde(default)]
struct Shop {
    name: String,
    open: bool,
    offset: i8,
    tax: f64,
    cache: usize,
    expiry: Duration,
    listen: Option<SocketAddr>,
    stores: Vec<Store>,
    floors: BTreeMap<u8, (String, u8)>,
    key: Option<Key>,
}

#[derive(Debug, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Store {
    Memory,
    Disk { path: String },
}

#[derive(Debug, PartialEq, Deserialize)]
#[serde(try_from = "String")]
struct Key;

impl TryFrom<String> for Key {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        Err(format!("{text:?} is too short, as {text} has no digits"))
    }
}

#[test]
fn the_section_has_the_variables_and_spellings_of_the_others() {
    let yaml = "app:\n  name: ${CARGO_PKG_NAME}\n  open: yes\n  offset: ${RPC_UNSET:--3}\n  tax: 0.2\n  \
                cache: 2 KiB\n  expiry: 1.5s\n  listen: 127.0.0.1:80\n  key: ${RPC_UNSET:-}\n  \
                stores: [memory, disk: {path: 007}]\n  floors: {1: ['', 2]}";
    let toml = "[app]\nname = '${CARGO_PKG_NAME}'\nopen = true\noffset = -3\ntax = 0.2\n\
                cache = 2_048\nexpiry = '1500ms'\nlisten = '127.0.0.1:80'\n\
                stores = ['memory', {disk.path = '007'}]\nfloors.1 = ['', 2]";
    let expected = Shop {
        name: "rpc-config".into(),
        open: true,
        offset: -3,
        tax: 0.2,
        cache: 2048,
        expiry: Duration::from_millis(1500),
        listen: Some(([127, 0, 0, 1], 80).into()),
        stores: vec![Store::Memory, Store::Disk { path: "007".into() }],
        floors: [(1, (String::new(), 2))].into(),
        key: None,
    };
    for (name, text) in [("s.yaml", yaml), ("s.toml", toml)] {
        assert_eq!(load(name, text).unwrap().app::<Shop>().unwrap(), expected);
    }
}

#[test]
fn a_section_that_is_left_out_is_empty() {
    #[derive(Debug, Deserialize)]
    struct Needy {
        _url: String,
    }
    let settings = Settings::default();
    assert_eq!(settings.app::<Shop>().unwrap(), Shop::default());
    assert_eq!(settings.app::<Option<Shop>>().unwrap(), None);
    let error = settings.app::<Needy>().unwrap_err();
    assert_eq!(error.to_string(), r#"line 1: app: the key "_url" is missing"#);
}

#[test]
fn a_mistake_has_its_line_and_key_and_never_its_value() {
    for (line, expected) in [
        ("opne: yes", r#"app: unknown key "opne" (did you mean "open"?); the keys here are name,"#),
        ("open: Zq7xK", "app.open: expected true or false"),
        ("offset: 300", "app.offset: expected i8"),
        ("cache: Zq7xK", "app.cache: expected a whole number"),
        ("tax: 1,5", "app.tax: expected a number"),
        ("expiry: 60", "app.expiry: expected a duration with its unit"),
        ("listen: Zq7xK", "app.listen: invalid socket address"),
        ("stores: [Zq7xK]", "app.stores[0]: expected one of memory, disk"),
        ("stores: [disk: {}]", r#"app.stores[0].disk: the key "path" is missing"#),
        ("floors: {1: [a, 2, 3]}", "app.floors.1[2]: one item too many"),
        ("floors: {1: [a, 2], 1: [b, 3]}", "app.floors.1: repeated key"),
        ("key: Zq7xK", "app.key: … is too short, as … has no digits"),
        ("name: ${RPC_UNSET}", "app.name: the environment variable RPC_UNSET is not set"),
        ("name: $CARGO_PKG_NAME", "app.name: a variable needs braces: write ${CARGO_PKG_NAME}"),
    ] {
        let settings = Settings::from_yaml(&format!("app:\n  {line}")).unwrap();
        let error = settings.app::<Shop>().unwrap_err().to_string();
        assert!(error.starts_with(&format!("line 2: {expected}")), "{line:?} gave: {error}");
        assert!(!error.contains("Zq7xK"), "{error}");
    }
}

#[test]
fn a_type_that_asks_for_anything_loses_no_digit() {
    let settings = Settings::from_yaml("app: {a: [1, -2, 1.5, true, ~, 007, 1.50, no], '${b}': x}");
    let expected = json!({"a": [1, -2, 1.5, true, null, "007", "1.50", "no"], "${b}": "x"});
    assert_eq!(settings.unwrap().app::<Value>().unwrap(), expected);
}
