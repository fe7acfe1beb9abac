use std::borrow::Cow;
use std::collections::BTreeMap;
use std::num::NonZeroU8;

use rpc_dto::{ErrorKind, from_data, to_data};
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use serde_json::{Value, json};

use crate::{read, refusal};

#[test]
fn an_integer_is_read_from_any_exact_spelling() {
    for data in [json!("1000"), json!(1000.0), json!("1e3"), json!("+1000"), json!("1000.00")] {
        assert_eq!(read::<u16>(data), 1000);
    }
    assert_eq!(read::<i8>(json!("-128")), -128);
    assert_eq!(read::<u64>(json!("9007199254740993.0")), (1 << 53) + 1);
    assert_eq!(read::<NonZeroU8>(json!("7")).get(), 7);
}

#[test]
fn an_integer_is_never_guessed() {
    let loose =
        json!([1.5, "1.5", "", " 1", "1,5", "1 000", "0x10", "256", -1, "-1", true, null, [1]]);
    for data in loose.as_array().unwrap() {
        let error = refusal::<u8>(data.clone());
        assert_eq!(error.kind(), ErrorKind::Unsupported);
        assert!(error.message().ends_with("expected u8"), "{error}");
    }
}

#[test]
fn the_widest_integers_go_out_and_come_back_whole() {
    let extremes = (u128::MAX, i128::MIN, 5u128);
    assert_eq!(read::<(u128, i128, u128)>(to_data(&extremes).unwrap()), extremes);
    refusal::<u128>(json!("340282366920938463463374607431768211456"));
}

#[test]
fn a_float_that_has_lost_digits_is_neither_an_integer_nor_text() {
    // With `arbitrary_precision` nothing is lost, and then the digits must all be there.
    let data: Value = serde_json::from_str("18446744073709551617").unwrap();
    assert!(from_data::<u128>(&data).ok().is_none_or(|read| read == (1 << 64) + 1));
    assert!(from_data::<String>(&data).ok().is_none_or(|read| read == "18446744073709551617"));
}

#[test]
fn a_float_is_read_from_text_whose_digits_it_keeps() {
    assert_eq!(read::<f64>(json!("199.90")), 199.9);
    assert_eq!(read::<f32>(json!("199.90")), 199.9);
    assert_eq!(read::<f64>(json!("0.10000000000000001")), 0.1);
    for text in ["9007199254740993", "1e400", "1e-400", "NaN", "inf", "1,5", ""] {
        refusal::<f64>(json!(text));
    }
    let error = refusal::<f32>(json!("16777217"));
    assert_eq!(error.message(), r#"string "16777217" cannot be read as f32 without loss"#);
}

#[test]
fn a_boolean_is_read_from_bits_and_words_in_any_case() {
    assert_eq!(read::<Vec<bool>>(json!([1, 1.0, "1", "true", "YES", "On"])), [true; 6]);
    assert_eq!(read::<Vec<bool>>(json!([0, 0.0, "0", "False", "no", "OFF"])), [false; 6]);
    for data in [json!(2), json!(-1), json!(""), json!("y"), json!(null), json!(0.5)] {
        refusal::<bool>(data);
    }
}

#[test]
fn text_is_read_from_a_number_and_from_nothing_else() {
    assert_eq!(read::<Vec<String>>(json!([42, -1.5, "007"])), ["42", "-1.5", "007"]);
    assert_eq!(refusal::<String>(json!(null)).message(), "invalid type: null, expected a string");
    refusal::<String>(json!(true));
}

#[test]
fn text_is_borrowed_where_it_can_be() {
    #[derive(Deserialize)]
    struct Names<'a> {
        id: u8,
        given: &'a str,
        #[serde(borrow)]
        family: Cow<'a, str>,
    }
    let data = json!({"id": "1", "given": "Sam", "family": 42});
    let names: Names<'_> = from_data(&data).unwrap();
    assert_eq!((names.id, &*names.family), (1, "42"));
    assert!(std::ptr::eq(names.given, data["given"].as_str().unwrap()));
}

#[test]
fn a_number_names_a_variant_but_is_never_its_position() {
    #[derive(Debug, PartialEq, Deserialize)]
    enum Level {
        Low,
        #[serde(rename = "5")]
        High,
    }
    assert_eq!(read::<Level>(json!(5)), Level::High);
    let error = refusal::<Level>(json!(0));
    assert_eq!(error.message(), r#"invalid variant: string "0", expected one of `Low`, `5`"#);
}

#[test]
fn keys_are_not_coerced_so_that_two_never_become_one() {
    assert_eq!(read::<BTreeMap<i8, u8>>(json!({"-1": "2"})), BTreeMap::from([(-1, 2)]));
    assert_eq!(refusal::<BTreeMap<u8, u8>>(json!({"1": 1, "01": 2})).path(), "01");
}

#[test]
fn an_error_has_the_path_through_lists_maps_and_variants() {
    #[derive(Debug, Deserialize, Serialize)]
    enum Shape {
        Line { points: Vec<(f32, f32)> },
    }
    let error = refusal::<Vec<Shape>>(json!([{"Line": {"points": [[1, 2], [3, "x"]]}}]));
    assert_eq!(error.path(), "[0].Line.points[1][1]");

    let error = to_data(&[Shape::Line { points: vec![(0.0, f32::NAN)] }]).unwrap_err();
    assert_eq!(error.to_string(), "[0].Line.points[0][1]: JSON has no number for NaN");
}

#[test]
fn an_error_does_not_echo_long_text() {
    assert!(refusal::<u8>(json!("é".repeat(10_000))).message().len() < 200);
}

#[test]
fn a_raw_value_passes_in_both_directions() {
    let data = json!([{"a": [1, "2"]}]);
    let raw: Vec<Box<RawValue>> = read(data.clone());
    assert_eq!(raw[0].get(), r#"{"a":[1,"2"]}"#);
    assert_eq!(to_data(&raw).unwrap(), data);
}
