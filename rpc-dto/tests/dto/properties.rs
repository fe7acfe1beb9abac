use std::collections::BTreeMap;
use std::fmt::Debug;

use chrono::{DateTime, Utc};
use proptest::collection::{btree_map, vec};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rpc_dto::{Converter, DateFormat, Rule, from_data, to_data};
use schemars::JsonSchema;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

#[derive(Clone, Debug, PartialEq, Deserialize, Serialize, JsonSchema)]
struct Record {
    id: u64,
    ratio: f64,
    name: String,
    at: Option<DateTime<Utc>>,
    by_rank: BTreeMap<i16, bool>,
    shapes: Vec<Shape>,
    mixed: Vec<Mixed>,
    #[serde(flatten)]
    tagged: Tagged,
}

#[derive(Clone, Debug, PartialEq, Deserialize, Serialize, JsonSchema)]
enum Shape {
    Dot,
    Circle(u8),
    Line(i32, char),
    Box { width: f32 },
}

#[derive(Clone, Debug, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(untagged)]
enum Mixed {
    Pair { a: i8, b: bool, c: String },
    Single { a: i8 },
    List(Vec<u8>),
}

#[derive(Clone, Debug, PartialEq, Deserialize, Serialize, JsonSchema)]
#[serde(tag = "type")]
enum Tagged {
    Empty,
    Full { count: u8, on: bool, label: String },
}

fn record() -> impl Strategy<Value = Record> {
    let text = || prop_oneof!["[0-2]", "true|no", ".{0,6}"];
    let shape = prop_oneof![
        Just(Shape::Dot),
        any::<u8>().prop_map(Shape::Circle),
        any::<(i32, char)>().prop_map(|(length, mark)| Shape::Line(length, mark)),
        any::<f32>().prop_map(|width| Shape::Box { width }),
    ];
    let mixed = prop_oneof![
        (0..3i8, any::<bool>(), text()).prop_map(|(a, b, c)| Mixed::Pair { a, b, c }),
        any::<i8>().prop_map(|a| Mixed::Single { a }),
        vec(0..3u8, 0..4).prop_map(Mixed::List),
    ];
    let tagged = prop_oneof![
        Just(Tagged::Empty),
        (0..3u8, any::<bool>(), text()).prop_map(|(count, on, label)| Tagged::Full {
            count,
            on,
            label
        }),
    ];
    let at = (-62_167_219_200..253_402_300_800i64, prop_oneof![Just(0), 0..1_000_000_000u32])
        .prop_map(|(seconds, nanos)| DateTime::from_timestamp(seconds, nanos).unwrap());
    let by_rank = btree_map(any::<i16>(), any::<bool>(), 0..3);
    (
        any::<(u64, f64)>(),
        text(),
        proptest::option::of(at),
        by_rank,
        vec(shape, 0..4),
        vec(mixed, 0..4),
        tagged,
    )
        .prop_map(|((id, ratio), name, at, by_rank, shapes, mixed, tagged)| Record {
            id,
            ratio,
            name,
            at,
            by_rank,
            shapes,
            mixed,
            tagged,
        })
}

/// Data that often fits the types above, and often nearly does.
fn data() -> impl Strategy<Value = Value> {
    let scalar = prop_oneof![
        Just(Value::Null),
        any::<bool>().prop_map(Value::from),
        (-2..300).prop_map(Value::from),
        any::<u64>().prop_map(Value::from),
        any::<f64>().prop_map(Value::from),
        "-?[0-2]|Dot|Empty|20230903|2023-09-03([T ]18:29:48(Z|\\+03:00)?)?".prop_map(Value::from),
    ];
    scalar.prop_recursive(3, 12, 3, |inner| {
        let key = "a|b|c|type|Dot|Circle|Line|Box|width|-?[01]|true";
        prop_oneof![
            vec(inner.clone(), 0..4).prop_map(Value::from),
            btree_map(key, inner, 0..3).prop_map(Value::from_iter),
        ]
    })
}

/// Writes every number and boolean as text, as a form does.
fn stringify(value: &Value) -> Value {
    match value {
        Value::Bool(_) | Value::Number(_) => value.to_string().into(),
        Value::Array(elements) => elements.iter().map(stringify).collect(),
        Value::Object(members) => members.iter().map(|(key, it)| (key, stringify(it))).collect(),
        _ => value.clone(),
    }
}

/// A converter whose rules change nothing, but which takes every slow path.
fn copying() -> Converter {
    let copy = |value: &Value, _| Ok(Some(value.clone()));
    let rule = Rule::new().incoming(copy).outgoing(copy);
    Converter::new().decorator(rule.clone()).for_type::<Mixed>(rule).schema::<Record>()
}

fn agrees<T: DeserializeOwned + PartialEq + Debug>(data: &Value) {
    let read = from_data::<T>(data).ok();
    assert_eq!(copying().from_data::<T>(data).ok(), read, "with rules");
    if let Ok(expected) = T::deserialize(data) {
        assert_eq!(read, Some(expected));
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 256,
        rng_seed: RngSeed::Fixed(3),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn reading_what_was_written_gives_the_same_value(record in record(), wide: (u128, i128)) {
        for converter in [Converter::new(), Converter::new().dates(DateFormat::Timestamp), copying()] {
            let data = converter.to_data(&(&record, wide))?;
            prop_assert_eq!(converter.from_data::<(Record, (u128, i128))>(&data)?, (record.clone(), wide));
        }
    }

    #[test]
    fn writing_agrees_with_serde_json(record in record(), data in data()) {
        prop_assert_eq!(to_data(&record)?, serde_json::to_string(&record)?.parse::<Value>()?);
        prop_assert_eq!(to_data(&data)?, data);
    }

    #[test]
    fn reading_agrees_with_serde_json_wherever_that_succeeds(record in record(), all in vec(data(), 8)) {
        agrees::<Record>(&json!(record));
        macro_rules! with_each {
            ($($type:ty),*) => {$(all.iter().for_each(agrees::<$type>);)*};
        }
        with_each!(Value, (), bool, u8, i128, f32, f64, char, String, Shape, Mixed, Tagged);
        with_each!(Vec<Option<u16>>, (Value, Value), BTreeMap<i8, Value>, BTreeMap<bool, Value>);
        with_each!(DateTime<Utc>, chrono::NaiveDateTime, jiff::Timestamp, jiff::civil::Date);
    }

    #[test]
    fn a_record_sent_as_text_reads_the_same_by_trial_and_by_schema(record in record()) {
        let loose = stringify(&json!(record));
        for converter in [Converter::new(), Converter::new().schema::<Record>(), copying()] {
            prop_assert_eq!(&converter.from_data::<Record>(&loose)?, &record);
        }
    }

    #[test]
    fn decimal_text_is_an_integer_exactly_when_it_has_no_fraction(digits: i32, zeros in 0..4u32, exponent in -6..6i32) {
        let written = i128::from(digits) * 10i128.pow(zeros);
        let power = 10i128.pow(exponent.unsigned_abs());
        let expected = match exponent {
            0.. => Some(written * power),
            _ => (written % power == 0).then_some(written / power),
        };
        prop_assert_eq!(from_data::<i128>(&json!(format!("{written}e{exponent}"))).ok(), expected);
    }
}
