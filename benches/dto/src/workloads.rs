//! The data that is converted, and the converters.

use chrono::{DateTime, Utc};
use rpc_dto::{Converter, Rule};
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::{Value, json};

#[derive(PartialEq, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Order {
    id: u64,
    customer: String,
    status: Status,
    created_at: DateTime<Utc>,
    lines: Vec<Line>,
}

#[derive(PartialEq, Deserialize)]
enum Status {
    Open,
    Paid,
}

#[derive(PartialEq, Deserialize)]
pub(crate) struct Line {
    sku: String,
    quantity: u32,
    price: f64,
    gift: bool,
    discount: Option<u8>,
}

#[derive(PartialEq, Deserialize, JsonSchema)]
#[serde(tag = "type")]
pub(crate) enum Event {
    Closed,
    Moved { x: i32, y: i32, label: String },
}

pub(crate) fn line(index: u32) -> Value {
    let discount = index.is_multiple_of(2).then_some(10);
    json!({"sku": format!("SKU-{index}"), "quantity": index, "price": 199.9, "gift": false, "discount": discount})
}

pub(crate) fn order(lines: u32) -> Value {
    let lines: Value = (0..lines).map(line).collect();
    json!({"id": 7, "customer": "Sam", "status": "Paid", "createdAt": "2023-09-03T18:29:48Z", "lines": lines})
}

pub(crate) fn events() -> Value {
    (0..1_000).map(|x| json!({"type": "Moved", "x": x, "y": -1, "label": "pointer"})).collect()
}

/// `value` with every number and boolean as text, as a form sends them.
pub(crate) fn as_text(value: &Value) -> Value {
    match value {
        Value::Object(members) => members.iter().map(|(key, it)| (key, as_text(it))).collect(),
        Value::Array(elements) => elements.iter().map(as_text).collect(),
        Value::Null | Value::String(_) => value.clone(),
        scalar => scalar.to_string().into(),
    }
}

struct Other<const A: u8, const B: u8, const C: u8>;

fn declining() -> Rule {
    Rule::new().incoming(|_, _| Ok(None))
}

/// Rules for five types that an order holds.
pub(crate) fn five_rules() -> Converter {
    with_five(Converter::new())
}

/// The same five, after rules for 495 other types.
pub(crate) fn five_hundred_rules() -> Converter {
    fn eleven<const A: u8, const B: u8>(converter: Converter) -> Converter {
        macro_rules! add {
            ($($c:literal)*) => { converter$(.for_type::<Other<A, B, $c>>(declining()))* };
        }
        add!(0 1 2 3 4 5 6 7 8 9 10)
    }
    fn fifty_five<const A: u8>(converter: Converter) -> Converter {
        let adders =
            [eleven::<A, 0>, eleven::<A, 1>, eleven::<A, 2>, eleven::<A, 3>, eleven::<A, 4>];
        adders.into_iter().fold(converter, |converter, add| add(converter))
    }
    macro_rules! adders {
        ($($a:literal)*) => { [$(fifty_five::<$a>),*] };
    }
    with_five(adders!(0 1 2 3 4 5 6 7 8).into_iter().fold(Converter::new(), |it, add| add(it)))
}

fn with_five(converter: Converter) -> Converter {
    converter
        .for_type::<Order>(declining())
        .for_type::<Line>(declining())
        .for_type::<Status>(declining())
        .for_type::<DateTime<Utc>>(declining())
        .for_type::<f64>(declining())
}
