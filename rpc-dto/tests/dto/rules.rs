use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use chrono::{DateTime, FixedOffset, Utc};
use rpc_dto::{Converter, ErrorKind, Rule};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::recipes::dashes;

/// Adds one on the way in and takes it off on the way out, so a second run would show.
fn counting() -> Rule {
    let add = |value: &Value, step| Ok(Some(json!(value.as_i64().ok_or("not a number")? + step)));
    Rule::new().incoming(move |value, _| add(value, 1)).outgoing(move |value, _| add(value, -1))
}

#[derive(Debug, PartialEq, Deserialize, Serialize)]
struct Secret {
    user_name: String,
    #[serde(default)]
    pass_word: String,
}

fn secret() -> Secret {
    Secret { user_name: "sam".into(), pass_word: "x".into() }
}

#[test]
fn a_types_rule_runs_once_behind_every_wrapper() {
    #[derive(Debug, PartialEq, Deserialize, Serialize)]
    struct Newtype(i16);
    type Wrapped = (i16, Option<i16>, Option<i16>, Vec<Box<i16>>, Option<Arc<i16>>, Newtype, u8);

    let converter = Converter::new().for_type::<i16>(counting());
    let data = json!([0, 0, null, [0], 0, 0, 0]);
    let read: Wrapped = converter.from_data(&data).unwrap();
    assert_eq!(read, (1, Some(1), None, vec![Box::new(1)], Some(Arc::new(1)), Newtype(1), 0));
    assert_eq!(converter.to_data(&read).unwrap(), data);
}

#[test]
fn types_that_share_a_representation_do_not_share_rules() {
    let epoch = Rule::new().incoming(|_, _| Ok(Some(json!(0))));
    let converter = Converter::new().for_type::<DateTime<FixedOffset>>(epoch);
    let (fixed, utc): (DateTime<FixedOffset>, DateTime<Utc>) =
        converter.from_data(&json!([5, 5])).unwrap();
    assert_eq!((fixed.timestamp(), utc.timestamp()), (0, 5));
}

#[test]
fn a_structs_rule_reaches_it_through_any_wrapper() {
    let converter =
        Converter::new().for_type::<Secret>(Rule::new().rename_key("user_name", "user"));
    let data = json!({"user": "sam", "pass_word": "x"});
    let locked: Mutex<Secret> = converter.from_data(&data).unwrap();
    assert_eq!(converter.to_data(&locked).unwrap(), data);
}

#[test]
fn a_key_stays_hidden_inside_untagged_and_tagged_enums() {
    #[derive(Serialize)]
    #[serde(tag = "type")]
    enum Event {
        Login(Secret),
        #[serde(untagged)]
        Bare(Secret),
    }
    let converter = Converter::new().for_type::<Secret>(Rule::new().hide_key("pass_word"));
    let data = converter.to_data(&[Event::Login(secret()), Event::Bare(secret())]).unwrap();
    assert_eq!(data, json!([{"type": "Login", "user_name": "sam"}, {"user_name": "sam"}]));
}

#[test]
fn other_rules_see_keys_as_serde_names_them_under_a_decorator() {
    #[derive(Deserialize, Serialize)]
    struct Vault {
        by_host: BTreeMap<String, Secret>,
    }
    let converter = Converter::new()
        .decorator(dashes())
        .for_elements::<Vault>("by_host", Rule::new().drop_key("pass_word"));
    let data = json!({"by-host": {"a": {"user-name": "sam", "pass-word": "x"}}});
    let vault: Vault = converter.from_data(&data).unwrap();
    assert_eq!(vault.by_host["a"].pass_word, "");
    assert_eq!(converter.to_data(&vault).unwrap(), json!({"by-host": {"a": {"user-name": "sam"}}}));
}

#[test]
fn a_decorator_sees_each_value_once_with_its_type() {
    #[derive(Deserialize, Serialize)]
    struct Id(u8);
    let seen = Arc::new(Mutex::new(Vec::new()));
    let log = Arc::clone(&seen);
    let spy = move |value: &Value, target: rpc_dto::Target| {
        log.lock().unwrap().push((value.to_string(), target.is::<Id>()));
        Ok(None)
    };
    let converter = Converter::new()
        .for_type::<Id>(Rule::new())
        .decorator(Rule::new().incoming(spy.clone()).outgoing(spy));

    let ids: Vec<Option<Id>> = converter.from_data(&json!([7])).unwrap();
    converter.to_data(&ids).unwrap();
    let expected = [("[7]", false), ("7", true), ("7", true), ("[7]", false)];
    assert_eq!(*seen.lock().unwrap(), expected.map(|(value, is_id)| (value.to_owned(), is_id)));
}

#[test]
fn a_decorator_reaches_variants_and_buffered_types() {
    #[derive(Debug, PartialEq, Deserialize, Serialize)]
    enum External {
        Plain {
            max_size: u8,
        },
        #[serde(untagged)]
        Bare {
            min_size: u8,
            owner: Secret,
        },
    }
    let converter = Converter::new().decorator(dashes());
    let owner = json!({"user-name": "sam", "pass-word": "x"});
    let loose = json!([{"Plain": {"max-size": "1"}}, {"min-size": "2", "owner": owner}]);
    let read: Vec<External> = converter.from_data(&loose).unwrap();
    assert_eq!(
        read,
        [External::Plain { max_size: 1 }, External::Bare { min_size: 2, owner: secret() }]
    );
    let clean = json!([{"Plain": {"max-size": 1}}, {"min-size": 2, "owner": owner}]);
    assert_eq!(converter.to_data(&read).unwrap(), clean);
}

#[test]
fn a_chain_stops_at_the_first_rule_that_takes_the_value() {
    let converter = Converter::new().chain(counting()).chain(counting());
    assert_eq!(converter.from_data::<u8>(&json!(0)).unwrap(), 1);
    assert_eq!(converter.to_data(&1).unwrap(), 0);
}

#[test]
fn a_rule_does_not_see_the_value_of_an_unknown_key() {
    let strict = Rule::new()
        .incoming(|value, _| if value.is_null() { Err("null".into()) } else { Ok(None) });
    let converter = Converter::new().decorator(strict);
    assert!(converter.from_data::<Secret>(&json!({"user_name": "a", "surplus": null})).is_ok());
    assert_eq!(
        converter.from_data::<Secret>(&json!({"user_name": null})).unwrap_err().to_string(),
        "user_name: null"
    );
}

#[test]
fn a_rename_never_overwrites_a_key() {
    let converter =
        Converter::new().for_type::<Secret>(Rule::new().rename_key("user_name", "user"));
    let error = converter.from_data::<Secret>(&json!({"user": "a", "user_name": "b"})).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Failed);
    assert_eq!(error.message(), "cannot rename the key `user`: `user_name` is there too");
}

#[test]
fn adding_a_rule_to_a_clone_leaves_the_original_alone() {
    let original = Converter::new();
    let counting = original.clone().for_type::<u8>(counting());
    assert_eq!(
        (original.from_data(&json!(0)).ok(), counting.from_data(&json!(0)).ok()),
        (Some(0u8), Some(1u8))
    );
}
