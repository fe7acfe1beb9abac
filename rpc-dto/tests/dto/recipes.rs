//! The recipes of the manual. Those for rows and for depth are in modules of their own.

use chrono::{DateTime, FixedOffset, Utc};
use rpc_dto::{Converter, DateFormat, ErrorKind, Outcome, Rule, to_data};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use serde_repr::{Deserialize_repr, Serialize_repr};

use crate::read;

#[derive(Debug, PartialEq, Deserialize_repr, Serialize_repr)]
#[repr(u8)]
enum Priority {
    Low = 1,
    High = 2,
}

#[test]
fn a_user_with_defaults_dates_and_enums() {
    #[derive(Debug, Default, PartialEq, Deserialize, Serialize)]
    #[serde(rename_all = "lowercase")]
    enum Role {
        #[default]
        Guest,
        Admin,
    }
    #[derive(Deserialize, Serialize)]
    struct User {
        id: u32,
        name: String,
        #[serde(default = "Utc::now")]
        created: DateTime<Utc>,
        #[serde(default)]
        role: Role,
        priority: Option<Priority>,
    }

    let before = Utc::now();
    let sam: User = read(json!({"id": "1", "name": "Sam"}));
    assert_eq!((sam.id, &*sam.name, sam.role), (1, "Sam", Role::Guest));
    assert!(sam.created >= before);

    for created in [json!(1693765788), json!("2023-09-03 18:29:48")] {
        let user: User = read(
            json!({"id": 2, "name": "Kim", "created": created, "role": "admin", "priority": "2"}),
        );
        let as_text = json!({"id": 2, "name": "Kim", "created": "2023-09-03T18:29:48Z", "role": "admin", "priority": 2});
        assert_eq!(to_data(&user).unwrap(), as_text);
        let as_timestamp = Converter::new().dates(DateFormat::Timestamp).to_data(&user).unwrap();
        assert_eq!(as_timestamp["created"], 1693765788);
    }
}

#[test]
fn only_the_friends_lose_a_key_while_another_is_renamed_and_one_hidden() {
    #[derive(Deserialize, Serialize)]
    #[serde(rename_all = "camelCase")]
    struct User {
        name: String,
        random_number: Option<u32>,
        password: String,
    }
    #[derive(Deserialize, Serialize)]
    struct Member {
        user: User,
        friends: Vec<User>,
    }
    let converter = Converter::new()
        .for_elements::<Member>("friends", Rule::new().drop_key("randomNumber"))
        .for_field::<Member>("user", Rule::new().rename_key("name", "login"))
        .for_type::<User>(Rule::new().hide_key("password"));

    let data = json!({
        "user": {"login": "sam", "randomNumber": "7", "password": "a"},
        "friends": [{"name": "kim", "randomNumber": 8, "password": "b"}],
    });
    let mut member: Member = converter.from_data(&data).unwrap();
    assert_eq!((member.user.random_number, member.friends[0].random_number), (Some(7), None));
    assert_eq!(member.user.password, "a");

    member.friends[0].random_number = Some(9);
    let expected =
        json!({"user": {"login": "sam", "randomNumber": 7}, "friends": [{"name": "kim"}]});
    assert_eq!(converter.to_data(&member).unwrap(), expected);
}

#[test]
fn orders_through_a_transformer_for_the_type_or_for_one_fields_elements() {
    #[derive(Debug, PartialEq, Deserialize)]
    #[serde(rename_all = "camelCase")]
    struct Order {
        cents: u64,
        created_at: DateTime<FixedOffset>,
    }
    #[derive(Debug, Deserialize)]
    struct Customer {
        orders: Vec<Order>,
        draft: Option<Order>,
    }
    let to_cents = Rule::new().incoming(|order, _| {
        let Some(amount) = order["amount"].as_str() else { return Ok(None) };
        Ok(Some(json!({"cents": format!("{amount}e2"), "createdAt": order["createdAt"]})))
    });
    let sent = json!({"amount": "199.90", "createdAt": "2025-05-09T20:00:00+03:00"});
    let with_draft = json!({"orders": [sent], "draft": sent});

    let by_type = Converter::new().for_type::<Order>(to_cents.clone());
    let customer: Customer = by_type.from_data(&with_draft).unwrap();
    assert_eq!(customer.orders[0].cents, 19990);
    assert_eq!(customer.orders[0].created_at.to_rfc3339(), "2025-05-09T20:00:00+03:00");
    assert_eq!(customer.draft.as_ref(), customer.orders.first());

    let by_field = Converter::new().for_elements::<Customer>("orders", to_cents);
    let without_draft: Customer = by_field.from_data(&json!({"orders": [sent]})).unwrap();
    assert_eq!(without_draft.orders, customer.orders);
    let error = by_field.from_data::<Customer>(&with_draft).unwrap_err();
    assert_eq!(error.to_string(), "draft: missing field `cents`");
}

#[test]
fn a_list_that_mixes_two_structs_and_an_integer_enum() {
    #[derive(Debug, PartialEq, Deserialize)]
    #[serde(untagged)]
    enum Item {
        User { id: u32, name: String },
        Product { id: u32, price: f64, sold: bool },
        Priority(Priority),
    }
    let data = json!([{"id": "1", "name": 42}, {"id": "2", "price": "9.90", "sold": "no"}, "2", 1]);
    let expected = [
        Item::User { id: 1, name: "42".into() },
        Item::Product { id: 2, price: 9.9, sold: false },
        Item::Priority(Priority::High),
        Item::Priority(Priority::Low),
    ];
    assert_eq!(read::<Vec<Item>>(data), expected);
}

pub(crate) fn dashes() -> Rule {
    fn replace_in_keys(value: &Value, from: char, to: &str) -> Outcome {
        let renamed = |(key, member): (&String, &Value)| (key.replace(from, to), member.clone());
        Ok(value.as_object().map(|members| members.iter().map(renamed).collect()))
    }
    Rule::new()
        .incoming(|value, _| replace_in_keys(value, '-', "_"))
        .outgoing(|value, _| replace_in_keys(value, '_', "-"))
}

#[test]
fn a_decorator_turns_dashes_into_underscores_at_every_level() {
    #[derive(Deserialize, Serialize)]
    struct Team {
        team_name: String,
        sub_teams: Vec<Team>,
    }
    let converter = Converter::new().decorator(dashes());
    let data = json!({"team-name": "a-b", "sub-teams": [{"team-name": "c_d", "sub-teams": []}]});
    let team: Team = converter.from_data(&data).unwrap();
    assert_eq!(team.sub_teams[0].team_name, "c_d");
    assert_eq!(converter.to_data(&team).unwrap(), data);
}

#[test]
fn in_a_chain_one_declines_and_the_next_takes_the_value_or_none_does() {
    let radix = |prefix: &'static str, radix| {
        Rule::new().incoming(move |value, target| {
            match value.as_str().and_then(|text| text.strip_prefix(prefix)) {
                Some(digits) if target.is::<u32>() => {
                    Ok(Some(u32::from_str_radix(digits, radix)?.into()))
                }
                _ => Ok(None),
            }
        })
    };
    let converter = Converter::new().chain(radix("0x", 16)).chain(radix("0b", 2));
    let read: (u32, u32, u32, String) =
        converter.from_data(&json!(["0xff", "0b11", "7", "0x1"])).unwrap();
    assert_eq!(read, (255, 3, 7, "0x1".into()));

    let unsupported = converter.from_data::<Vec<u32>>(&json!([1, "0o7"])).unwrap_err();
    assert_eq!((unsupported.kind(), unsupported.path()), (ErrorKind::Unsupported, "[1]"));
    let failed = converter.from_data::<Vec<u32>>(&json!(["0xzz"])).unwrap_err();
    assert_eq!((failed.kind(), failed.path()), (ErrorKind::Failed, "[0]"));
    assert!(failed.cause().unwrap().is::<std::num::ParseIntError>());
}
