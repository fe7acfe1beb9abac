use rpc_dto::{ErrorKind, from_data, parse_json};
use serde_json::{Value, json};

#[test]
fn ordinary_json_parses_as_with_serde_json() {
    let text =
        r#"{"a:\"": [1, -2.5e3, 18446744073709551615, 0.30000000000000004], "b": "1e999:\\"}"#;
    assert_eq!(parse_json(text).unwrap(), serde_json::from_str::<Value>(text).unwrap());
}

#[test]
fn a_number_is_kept_whole_or_refused() {
    let data =
        parse_json("[-9223372036854775809, 18446744073709551617, 1.00000000000000000001]").unwrap();
    let read: (i128, String, String) = from_data(&data).unwrap();
    assert_eq!(
        read,
        (-(1 << 63) - 1, "18446744073709551617".into(), "1.00000000000000000001".into())
    );
    assert_eq!(from_data::<(i128, u64, String)>(&data).unwrap_err().path(), "[1]");
    assert_eq!(from_data::<(i128, u128, u8)>(&data).unwrap_err().path(), "[2]");
}

#[test]
fn a_repeated_key_is_refused_with_its_path() {
    let error = parse_json(r#"{"lines": [{}, {"id": 1, "\u0069d": 2}]}"#).unwrap_err();
    assert_eq!(error.to_string(), "lines[1].id: given twice");
    assert_eq!(parse_json(r#"[{"id": 1}, {"id": 2}]"#).unwrap(), json!([{"id": 1}, {"id": 2}]));
}

#[test]
fn malformed_text_is_refused_even_where_quotes_would_mend_it() {
    for text in
        ["", "[1,", "{123456789012345678901234567890: 1}", "1e", "\"\\", &"[".repeat(100_000)]
    {
        assert_eq!(parse_json(text).unwrap_err().kind(), ErrorKind::Input);
    }
}
