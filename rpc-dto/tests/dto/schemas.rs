//! What a schema reaches that trial cannot.

use rpc_dto::{Converter, ErrorKind, Rule};
use schemars::{JsonSchema, SchemaGenerator};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::buffered::Id;
use crate::refusal;

#[derive(Debug, PartialEq, Deserialize, JsonSchema)]
#[serde(tag = "type")]
enum Message {
    Samples {
        #[serde(alias = "data")]
        #[schemars(length(max = 1))]
        values: Vec<u32>,
    },
    Keys {
        keys: Vec<Id>,
    },
    Paid {
        price: Price,
    },
}

#[derive(Debug, PartialEq, Deserialize, JsonSchema)]
struct Price {
    cents: u32,
    coupon: Option<String>,
}

fn samples(last: &str) -> Value {
    let values = (0..3_000).map(|n| n.to_string()).chain([last.to_owned()]);
    json!({"inbox": [{"type": "Samples", "values": Vec::from_iter(values)}]})
}

#[derive(Debug, Deserialize, JsonSchema)]
struct Mailbox {
    inbox: Vec<Message>,
}

#[test]
fn thousands_of_loose_values_in_one_buffered_value_need_a_schema() {
    let data = samples("3000");
    let error = refusal::<Mailbox>(data.clone());
    assert_eq!((error.kind(), error.path()), (ErrorKind::NeedsSchema, "inbox[0]"));

    let by_function = SchemaGenerator::subschema_for::<Mailbox>;
    let reads: [Result<Mailbox, _>; 3] = [
        Converter::new().schema::<Mailbox>().from_data(&data),
        Converter::new().schema::<Message>().from_data(&data),
        Converter::new().from_data_with_schema(&data, by_function),
    ];
    for read in reads {
        assert_eq!(read.unwrap().inbox, [Message::Samples { values: (0..=3_000).collect() }]);
    }
}

#[test]
fn a_schema_finds_the_one_bad_value_among_thousands() {
    let error =
        Converter::new().schema::<Mailbox>().from_data::<Mailbox>(&samples("x")).unwrap_err();
    assert_eq!(
        error.to_string(),
        r#"inbox[0].values[3000]: invalid value: string "x", expected uint32"#
    );
}

#[test]
fn nested_enums_that_trial_cannot_tell_apart_need_a_schema() {
    let data = json!({"type": "Keys", "keys": ["1", 2.0]});
    let error = refusal::<Message>(data.clone());
    assert_eq!((error.kind(), error.path()), (ErrorKind::NeedsSchema, "keys[0]"));

    let read: Message = Converter::new().schema::<Message>().from_data(&data).unwrap();
    assert_eq!(read, Message::Keys { keys: vec![Id::Text("1".into()), Id::Number(2)] });
}

#[test]
fn an_alias_that_the_schema_does_not_know_still_works() {
    let data = json!({"type": "Samples", "data": ["1"]});
    let read: Message = Converter::new().schema::<Message>().from_data(&data).unwrap();
    assert_eq!(read, Message::Samples { values: vec![1] });
}

#[test]
fn a_schema_carries_a_types_rules_into_a_buffered_value() {
    let from_text = Rule::new().drop_key("coupon").incoming(|value, _| {
        let Some(text) = value.as_str() else { return Ok(None) };
        Ok(Some(json!({"cents": text.strip_suffix('c').ok_or("no unit")?})))
    });
    let converter = Converter::new().for_type::<Price>(from_text).schema::<Message>();
    let read = |price| converter.from_data::<Message>(&json!({"type": "Paid", "price": price}));

    let expected = Message::Paid { price: Price { cents: 5, coupon: None } };
    assert_eq!(read(json!("5c")).unwrap(), expected);
    assert_eq!(read(json!({"cents": 5, "coupon": "FREE"})).unwrap(), expected);
    assert_eq!(read(json!("5")).unwrap_err().to_string(), "price: no unit");
}

#[test]
fn a_deep_recursive_type_with_a_flattened_part_needs_a_schema() {
    #[derive(Debug, Deserialize, JsonSchema)]
    struct Node {
        #[serde(flatten)]
        price: Price,
        next: Option<Box<Node>>,
    }
    let data = (0..40).fold(Value::Null, |next, n| json!({"cents": n.to_string(), "next": next}));
    assert_eq!(refusal::<Node>(data.clone()).kind(), ErrorKind::NeedsSchema);

    let first: Node = Converter::new().schema::<Node>().from_data(&data).unwrap();
    let nodes = std::iter::successors(Some(&first), |node| node.next.as_deref());
    assert!(nodes.map(|node| node.price.cents).eq((0..40).rev()));
}
