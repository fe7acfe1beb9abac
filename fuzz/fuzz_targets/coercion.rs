//! Coercion never panics, agrees with serde_json wherever that succeeds, and loses nothing.

#![no_main]

use std::collections::BTreeMap;
use std::fmt::Debug;

use chrono::{DateTime, NaiveDate, NaiveDateTime, Utc};
use libfuzzer_sys::fuzz_target;
use rpc_dto::{Converter, DateFormat, ErrorKind, from_data, from_query, parse_json};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value;

#[derive(Debug, PartialEq, Deserialize, Serialize)]
struct Record {
    a: Option<u8>,
    #[serde(default)]
    b: Vec<Record>,
    #[serde(flatten)]
    rest: BTreeMap<String, bool>,
}

#[derive(Debug, PartialEq, Deserialize, Serialize)]
#[serde(untagged)]
enum Mixed {
    Pair { a: i8, b: bool },
    Number(i32),
    List(Vec<Mixed>),
    Tagged(Tagged),
}

#[derive(Debug, PartialEq, Deserialize, Serialize)]
#[serde(tag = "t")]
enum Tagged {
    A { a: String, b: Option<DateTime<Utc>> },
    B,
}

#[derive(Debug, PartialEq, Deserialize, Serialize)]
enum External {
    A,
    B(u8),
    C(i64, char),
    D { a: f64 },
}

fuzz_target!(|text: &str| {
    check(&Value::from(text));
    if let Ok(data) = serde_json::from_str::<Value>(text) {
        check(&data);
    }
    if let Ok(data) = parse_json(text) {
        assert!(serde_json::from_str::<serde::de::IgnoredAny>(text).is_ok(), "this is not JSON");
        if let (Ok(_), Ok(read)) = (text.parse::<f64>(), from_data::<i128>(&data)) {
            assert_eq!(canonical(text), canonical(&read.to_string()), "a literal was rounded");
        }
    }
    if let Ok(data) = from_query::<Value>(text) {
        check(&data);
        let _ = from_query::<Record>(text);
    }
});

fn check(data: &Value) {
    macro_rules! with_each {
        ($($type:ty),*) => {$(agrees::<$type>(data);)*};
    }
    with_each!(bool, u8, i64, u128, i128, f64, char, String, Vec<Option<u16>>, BTreeMap<i8, u8>);
    with_each!(DateTime<Utc>, NaiveDateTime, NaiveDate, Record, Mixed, Tagged, External);

    let written = data.as_str().map_or_else(|| data.to_string(), str::to_owned);
    if let Ok(integer) = from_data::<i128>(data) {
        assert_eq!(canonical(&written), canonical(&integer.to_string()));
    }
    if let Ok(text) = from_data::<String>(data) {
        assert_eq!(text, written);
    }
    if let Ok(flag) = from_data::<bool>(data) {
        let words = if flag { ["true", "yes", "on"] } else { ["false", "no", "off"] };
        let is_word = words.contains(&&*written.to_lowercase());
        assert!(is_word || canonical(&written) == canonical(if flag { "1" } else { "0" }));
    }
    if let (Ok(float), true) = (from_data::<f64>(data), data.is_string()) {
        let sent = canonical(&written);
        let as_many_digits = format!("{float:.*e}", sent.1.len().saturating_sub(1));
        assert!(sent == canonical(&as_many_digits) || sent == canonical(&format!("{float:e}")));
    }
    if let (Ok(date), Ok(_)) = (from_data::<DateTime<Utc>>(data), written.parse::<f64>()) {
        let nanos = i128::from(date.timestamp()) * 1_000_000_000
            + i128::from(date.timestamp_subsec_nanos());
        assert_eq!(canonical(&written), canonical(&format!("{nanos}e-9")));
    }
}

/// What serde_json reads is read the same, and whatever is read survives being written.
fn agrees<T: DeserializeOwned + Serialize + PartialEq + Debug>(data: &Value) {
    let read = from_data::<T>(data);
    if read.as_ref().is_err_and(|error| error.kind() == ErrorKind::TooDeep) {
        return;
    }
    if let Ok(expected) = T::deserialize(data) {
        assert_eq!(read.as_ref().ok(), Some(&expected));
    }
    if let Ok(read) = read {
        let converter = Converter::new().max_depth(256).dates(DateFormat::Timestamp);
        let written = converter.to_data(&read).expect("what was read can be written");
        match converter.from_data::<T>(&written) {
            // Dates written as timestamps are loose values, and there may be too many to find.
            Err(error) => assert_eq!(error.kind(), ErrorKind::NeedsSchema, "{error}"),
            Ok(again) => assert_eq!(again, read),
        }
    }
}

/// The sign, significant digits and magnitude of decimal text, worked out apart from `rpc-dto`.
fn canonical(number: &str) -> (bool, String, i64) {
    let (mantissa, exponent) = number.split_once(['e', 'E']).unwrap_or((number, "0"));
    let digits: String = mantissa.chars().filter(char::is_ascii_digit).collect();
    let significant = digits.trim_matches('0').to_owned();
    if significant.is_empty() {
        return (false, significant, 0);
    }
    let before_point = mantissa.split('.').next().unwrap().matches(char::is_numeric).count();
    let leading_zeros = digits.find(|digit| digit != '0').unwrap();
    let magnitude = exponent.parse::<i64>().unwrap() + before_point as i64 - leading_zeros as i64;
    (mantissa.starts_with('-'), significant, magnitude)
}
