//! serde turns any error in a flattened `Option` into `None`, and a loose value must not be one.

use std::fmt::Debug;

use chrono::{DateTime, Utc};
use rpc_dto::{ErrorKind, from_data, from_query};
use schemars::JsonSchema;
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use crate::buffered::{Id, assert_reads_as};

#[derive(Debug, PartialEq, Deserialize, JsonSchema)]
struct Place {
    lat: f64,
    lng: f64,
    since: Option<DateTime<Utc>>,
    #[serde(default)]
    floors: Vec<u32>,
}

#[derive(Debug, PartialEq, Deserialize, JsonSchema)]
struct Paging {
    page: u32,
    after: Option<Id>,
}

#[derive(Debug, PartialEq, Deserialize, JsonSchema)]
struct Search<T> {
    #[serde(flatten)]
    paging: Paging,
    #[serde(flatten)]
    part: Option<T>,
}

#[derive(Debug, PartialEq, Deserialize, JsonSchema)]
#[serde(tag = "type")]
enum Tagged<T> {
    Holder { inner: T },
}

#[derive(Debug, PartialEq, Deserialize, JsonSchema)]
#[serde(untagged)]
enum Point {
    Space { x: u8, y: u8 },
    Line { x: u8 },
}

#[track_caller]
fn assert_exact<T: DeserializeOwned + JsonSchema + PartialEq + Debug + 'static>(data: Value) {
    assert_reads_as::<T>(data.clone(), data);
}

#[test]
fn loose_values_are_read_whether_or_not_the_rest_is_loose() {
    let clean =
        json!({"page": 1, "after": "1", "lat": 1, "lng": 1, "since": "2024-03-01T00:00:00Z"});
    for page in [json!(1), json!("1")] {
        let loose =
            json!({"page": page, "after": "1", "lat": "1", "lng": "1", "since": "2024-03-01"});
        assert_reads_as::<Search<Place>>(loose.clone(), clean.clone());
        assert_reads_as::<Option<Search<Place>>>(loose.clone(), clean.clone());
        let held = |inner| json!({"type": "Holder", "inner": [inner, inner]});
        assert_reads_as::<Tagged<Vec<Search<Place>>>>(held(&loose), held(&clean));
    }
    let Search::<Place> { part, .. } = from_query("page=1&lat=48.9&lng=2&floors=3").unwrap();
    assert_eq!(part, Some(Place { lat: 48.9, lng: 2.0, since: None, floors: vec![3] }));
}

#[test]
fn an_optional_enum_is_read_too() {
    let tagged = |inner| json!({"page": 1, "type": "Holder", "inner": inner});
    assert_reads_as::<Search<Tagged<bool>>>(tagged(json!("on")), tagged(json!(true)));
    let (loose, clean) =
        (json!({"page": 1, "x": "1", "y": "2"}), json!({"page": 1, "x": 1, "y": 2}));
    assert_reads_as::<Search<Point>>(loose, clean);
}

#[test]
fn a_part_that_no_coercion_completes_is_none_as_with_serde() {
    for data in [
        json!({"page": 1}),
        json!({"page": 1, "lat": "1"}),
        json!({"page": 1, "lat": "north", "lng": "2"}),
    ] {
        assert_exact::<Search<Place>>(data);
    }
}

#[test]
fn an_exact_match_is_not_taken_for_a_dropped_value() {
    #[derive(Debug, PartialEq, Deserialize, JsonSchema)]
    #[serde(untagged)]
    enum Open {
        Number(u32),
        Other(Value),
    }
    let line = json!({"x": 1, "y": "2"});
    assert_exact::<Point>(line.clone());
    assert_exact::<Option<Point>>(line.clone());
    assert_exact::<Tagged<Point>>(json!({"type": "Holder", "inner": line}));
    assert_exact::<Tagged<Open>>(json!({"type": "Holder", "inner": "1"}));
    let ids = Vec::from_iter((0..3_000).map(|id| id.to_string()));
    assert_exact::<Tagged<Vec<Id>>>(json!({"type": "Holder", "inner": ids}));
}

#[test]
fn more_loose_values_than_trial_can_find_are_an_error_and_not_none() {
    let floors = Vec::from_iter((0..3_000).map(|floor| floor.to_string()));
    let data = json!({"page": 1, "lat": 1, "lng": 2, "floors": floors});
    assert_eq!(from_data::<Search<Place>>(&data).unwrap_err().kind(), ErrorKind::NeedsSchema);

    let converter = rpc_dto::Converter::new().schema::<Search<Place>>();
    let read: Search<Place> = converter.from_data(&data).unwrap();
    assert_eq!(read.part.unwrap().floors, Vec::from_iter(0..3_000));
}
