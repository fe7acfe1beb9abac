//! Untagged, flattened and tagged types, which must read the same with a schema and without.

use std::collections::BTreeMap;
use std::fmt::Debug;

use chrono::{DateTime, NaiveDate, Utc};
use rpc_dto::Converter;
use schemars::JsonSchema;
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

fn converters<T: JsonSchema + 'static>() -> [Converter; 2] {
    [Converter::new(), Converter::new().schema::<T>()]
}

/// Asserts that `loose` reads as serde_json reads `clean`.
#[track_caller]
pub(crate) fn assert_reads_as<T>(loose: Value, clean: Value)
where
    T: DeserializeOwned + JsonSchema + PartialEq + Debug + 'static,
{
    let expected: T = serde_json::from_value(clean).unwrap();
    for converter in converters::<T>() {
        assert_eq!(converter.from_data::<T>(&loose).unwrap(), expected);
    }
}

#[track_caller]
fn assert_refused_at<T: DeserializeOwned + JsonSchema + Debug + 'static>(data: Value, path: &str) {
    for converter in converters::<T>() {
        let error = converter.from_data::<T>(&data).unwrap_err();
        assert_eq!(error.path(), path, "{error}");
    }
}

#[derive(Debug, PartialEq, Deserialize, JsonSchema)]
#[serde(untagged)]
pub(crate) enum Id {
    Number(u32),
    Text(String),
}

#[derive(Debug, PartialEq, Deserialize, JsonSchema)]
#[serde(tag = "type")]
enum Event {
    Moved { x: i32, y: i32, label: String, extra: Value },
    Batch { sizes: Vec<u8>, by: Option<Id> },
    Dated { at: DateTime<Utc>, day: NaiveDate, note: String },
}

#[test]
fn an_exact_match_wins_and_then_the_first_member_that_coerces() {
    #[derive(Debug, PartialEq, Deserialize, JsonSchema)]
    #[serde(untagged)]
    enum Scalar {
        Small(u8),
        Flag(bool),
        Real(f64),
    }
    assert_reads_as::<Vec<Id>>(json!(["1", 1, 1.0, 1.5]), json!(["1", 1, 1, "1.5"]));
    assert_reads_as::<Vec<Scalar>>(json!(["1", "on", "300", 1.0]), json!([1, true, 300.0, 1.0]));
}

#[test]
fn a_later_member_that_needs_less_coercion_does_not_win() {
    #[derive(Debug, PartialEq, Deserialize, JsonSchema)]
    #[serde(untagged)]
    enum Point {
        Space { x: u8, y: u8, z: u8 },
        Line { x: u8 },
    }
    assert_reads_as::<Point>(
        json!({"x": "1", "y": "2", "z": "3"}),
        json!({"x": 1, "y": 2, "z": 3}),
    );
    assert_reads_as::<Point>(json!({"x": "1", "y": "2", "z": "far"}), json!({"x": 1}));
}

#[test]
fn a_member_that_fails_leaves_no_coercion_behind() {
    #[derive(Debug, PartialEq, Deserialize, JsonSchema)]
    #[serde(untagged)]
    enum Code {
        Numeric { code: u32, rank: u8, strict: bool },
        Free { code: Value, rank: u8 },
    }
    assert_reads_as::<Code>(json!({"code": "007", "rank": "1"}), json!({"code": "007", "rank": 1}));
}

#[test]
fn equal_values_are_told_apart_by_their_fields() {
    assert_reads_as::<Event>(
        json!({"type": "Moved", "extra": "1", "label": "1", "x": "1", "y": "1"}),
        json!({"type": "Moved", "extra": "1", "label": "1", "x": 1, "y": 1}),
    );
    assert_reads_as::<Event>(
        json!({"type": "Moved", "extra": 1, "label": 1, "x": 1, "y": 1.0}),
        json!({"type": "Moved", "extra": 1, "label": "1", "x": 1, "y": 1}),
    );
}

#[test]
fn an_exact_match_stays_exact_beside_a_loose_value() {
    #[derive(Debug, PartialEq, Deserialize, JsonSchema)]
    #[serde(untagged)]
    enum Pair {
        Numbers(u8, u8),
        Words(String, String),
    }
    #[derive(Debug, PartialEq, Deserialize, JsonSchema)]
    #[serde(untagged)]
    enum Outer {
        Both { id: Id, pair: Pair, size: u8 },
    }
    assert_reads_as::<Event>(
        json!({"type": "Batch", "by": "5", "sizes": ["5", 6]}),
        json!({"type": "Batch", "by": "5", "sizes": [5, 6]}),
    );
    assert_reads_as::<Outer>(
        json!({"id": "1", "pair": ["2", "3"], "size": "4"}),
        json!({"id": "1", "pair": ["2", "3"], "size": 4}),
    );
}

#[test]
fn dates_are_coerced_and_text_that_looks_like_one_is_not() {
    let clean = json!({"type": "Dated", "at": "2023-09-03T00:00:00Z", "day": "2023-09-03", "note": "2023-09-03"});
    for (at, day) in
        [(json!("2023-09-03"), json!("2023-09-03")), (json!(1693699200), json!("1693699200"))]
    {
        let loose = json!({"type": "Dated", "at": at, "day": day, "note": "2023-09-03"});
        assert_reads_as::<Event>(loose, clean.clone());
    }
}

#[test]
fn flattened_structs_and_maps_are_coerced() {
    #[derive(Debug, PartialEq, Deserialize, JsonSchema)]
    struct Paging {
        page: u32,
        ratio: Option<f32>,
    }
    #[derive(Debug, PartialEq, Deserialize, JsonSchema)]
    struct Search {
        limit: u8,
        #[serde(flatten)]
        paging: Paging,
        #[serde(flatten)]
        flags: BTreeMap<String, bool>,
    }
    assert_reads_as::<Search>(
        json!({"limit": "1", "page": "1", "ratio": "0.1", "new": "1"}),
        json!({"limit": 1, "page": 1, "ratio": 0.1, "new": true}),
    );
    assert_refused_at::<Vec<Search>>(json!([{"limit": 1, "page": "1.5"}]), "[0].page");
}

#[test]
fn an_adjacently_tagged_enum_is_coerced_whichever_key_comes_first() {
    #[derive(Debug, PartialEq, Deserialize, JsonSchema)]
    #[serde(tag = "t", content = "c")]
    enum ContentFirst {
        Size(u8),
    }
    #[derive(Debug, PartialEq, Deserialize, JsonSchema)]
    #[serde(tag = "kind", content = "value")]
    enum TagFirst {
        By(Id),
    }
    assert_reads_as::<ContentFirst>(json!({"c": "1", "t": "Size"}), json!({"c": 1, "t": "Size"}));
    assert_reads_as::<TagFirst>(
        json!({"kind": "By", "value": 1.0}),
        json!({"kind": "By", "value": 1}),
    );
}

#[test]
fn a_value_that_cannot_be_coerced_is_refused_with_its_own_path() {
    let batch = |sizes| json!([{"type": "Batch", "sizes": sizes}]);
    assert_refused_at::<Vec<Event>>(batch(json!(["1", "1.5"])), "[0].sizes[1]");
    assert_refused_at::<Vec<Event>>(batch(json!(["1", "300"])), "[0].sizes[1]");
    assert_refused_at::<Event>(
        json!({"type": "Moved", "extra": "a", "label": "a", "x": 1, "y": "a"}),
        "y",
    );
    assert_refused_at::<Event>(
        json!({"type": "Dated", "at": "03/09/2023", "day": "2023-09-03", "note": ""}),
        "at",
    );
    assert_refused_at::<Event>(json!({"type": "Gone"}), "type");
}

#[test]
fn a_value_that_no_member_takes_is_refused_with_each_members_reason() {
    let error = crate::refusal::<Vec<Id>>(json!([1, true]));
    assert_eq!(
        error.to_string(),
        "[1]: data did not match any variant of untagged enum Id: \
         invalid type: boolean `true`, expected u32; invalid type: boolean `true`, expected a string"
    );
}

#[test]
fn a_long_list_of_loose_members_is_mended_one_by_one() {
    let events = |x: fn(i32) -> Value| {
        (0..3_000)
            .map(|n| json!({"type": "Moved", "x": x(n), "y": x(n), "label": "", "extra": 0}))
            .collect()
    };
    assert_reads_as::<Vec<Event>>(events(|n| json!(n.to_string())), events(|n| json!(n)));
}
