use chrono::{DateTime, FixedOffset, Local, NaiveDate, NaiveDateTime, Utc};
use jiff::{Timestamp, ZonedDateTime, civil};
use rpc_dto::{Converter, DateFormat};
use serde_json::{Value, json};

use crate::{read, refusal};

fn spellings_of_one_moment() -> [Value; 6] {
    [
        json!(1693765788),
        json!("1693765788"),
        json!(1693765788.0),
        json!("2023-09-03T18:29:48Z"),
        json!("2023-09-03 18:29:48"),
        json!("2023-09-03T18:29:48"),
    ]
}

#[test]
fn every_date_type_reads_every_spelling() {
    for data in spellings_of_one_moment() {
        assert_eq!(read::<DateTime<Utc>>(data.clone()).timestamp(), 1693765788);
        assert_eq!(read::<DateTime<Local>>(data.clone()).timestamp(), 1693765788);
        assert_eq!(read::<NaiveDateTime>(data.clone()).to_string(), "2023-09-03 18:29:48");
        assert_eq!(read::<Timestamp>(data.clone()).as_second(), 1693765788);
        assert_eq!(read::<ZonedDateTime>(data.clone()).timestamp().as_second(), 1693765788);
        assert_eq!(read::<civil::DateTime>(data).to_string(), "2023-09-03T18:29:48");
    }
}

#[test]
fn a_day_is_its_midnight_in_utc_and_the_reverse() {
    assert_eq!(read::<DateTime<Utc>>(json!("2023-09-03")).timestamp(), 1693699200);
    assert_eq!(read::<Timestamp>(json!("2023-09-03")).as_second(), 1693699200);
    assert_eq!(read::<NaiveDate>(json!(1693699200)).to_string(), "2023-09-03");
    assert_eq!(read::<civil::Date>(json!(1693699200)).to_string(), "2023-09-03");
}

#[test]
fn a_type_with_no_room_for_the_time_or_the_offset_refuses_it() {
    refusal::<NaiveDate>(json!("2023-09-03 18:29:48"));
    refusal::<civil::Date>(json!(1693765788));
    refusal::<NaiveDateTime>(json!("2025-05-09T20:00:00+03:00"));
}

#[test]
fn an_offset_is_kept_by_the_types_that_have_one() {
    let data = json!("2025-05-09T20:00:00+03:00");
    assert_eq!(read::<DateTime<FixedOffset>>(data.clone()).offset().local_minus_utc(), 10800);
    assert_eq!(read::<ZonedDateTime>(data).offset().seconds(), 10800);
}

#[test]
fn an_ambiguous_or_impossible_date_is_refused_with_what_was_expected() {
    let dates = json!([
        "03/09/2023",
        "03-09-2023",
        "2023-02-30",
        "2023-09-03 25:00:00",
        "yesterday",
        "",
        true,
        1693765788000u64,
        "253402300800",
        "1.0000000001"
    ]);
    for data in dates.as_array().unwrap() {
        for error in [refusal::<DateTime<Utc>>(data.clone()), refusal::<Timestamp>(data.clone())] {
            assert!(error.message().contains("expected a date: RFC 3339"), "{error}");
        }
    }
    assert_eq!(
        read::<DateTime<Utc>>(json!(253402300799u64)).to_string(),
        "9999-12-31 23:59:59 UTC"
    );
}

#[test]
fn every_date_type_goes_out_as_a_timestamp_and_text_stays_text() {
    type Dates = (
        Option<DateTime<Utc>>,
        Vec<DateTime<Local>>,
        NaiveDateTime,
        NaiveDate,
        (Timestamp, ZonedDateTime, civil::DateTime, civil::Date),
        String,
    );
    let data = json!([1, [2], 3, 86400, [4, 5, 6, -86400], "2023-09-03T18:29:48Z"]);
    let converter = Converter::new().dates(DateFormat::Timestamp);
    assert_eq!(converter.to_data(&read::<Dates>(data.clone())).unwrap(), data);
}

#[test]
fn a_timestamp_keeps_its_fraction_of_a_second() {
    let converter = Converter::new().dates(DateFormat::Timestamp);
    for data in [json!(1693765788.5), json!(-0.25), json!("1693765788.123456789")] {
        assert_eq!(converter.to_data(&read::<DateTime<Utc>>(data.clone())).unwrap(), data);
        assert_eq!(converter.to_data(&read::<Timestamp>(data.clone())).unwrap(), data);
    }
}

#[test]
fn seconds_and_the_minutes_of_an_offset_may_be_left_out() {
    #[derive(Debug, PartialEq, serde::Deserialize, schemars::JsonSchema)]
    #[serde(tag = "type")]
    enum Buffered {
        Dated { at: DateTime<Utc>, local: NaiveDateTime },
    }
    for text in
        ["2024-03-01T09:30", "2024-03-01 09:30", "2024-03-01T09:30Z", "2024-03-01T09:30:00+00"]
    {
        assert_eq!(read::<DateTime<Utc>>(json!(text)).timestamp(), 1709285400);
        assert_eq!(read::<NaiveDateTime>(json!(text)).to_string(), "2024-03-01 09:30:00");
        assert_eq!(read::<Timestamp>(json!(text)).as_second(), 1709285400);
        assert_eq!(read::<civil::DateTime>(json!(text)).to_string(), "2024-03-01T09:30:00");
        crate::buffered::assert_reads_as::<Buffered>(
            json!({"type": "Dated", "at": text, "local": text}),
            json!({"type": "Dated", "at": "2024-03-01T09:30:00Z", "local": "2024-03-01T09:30:00"}),
        );
    }
    for text in ["2024-03-01 06:30:00.000-03", "2024-03-01T15:00+05:30", "2024-03-01T15:00+0530"] {
        assert_eq!(read::<DateTime<FixedOffset>>(json!(text)).timestamp(), 1709285400);
        assert_eq!(read::<Timestamp>(json!(text)).as_second(), 1709285400);
        assert_eq!(read::<ZonedDateTime>(json!(text)).timestamp().as_second(), 1709285400);
        refusal::<NaiveDateTime>(json!(text));
    }
}

#[test]
fn a_day_without_dashes_is_never_taken_for_seconds() {
    for (text, day) in [("20240301", "2024-03-01"), ("18991231", "1899-12-31")] {
        assert_eq!(read::<DateTime<Utc>>(json!(text)), read::<DateTime<Utc>>(json!(day)));
        assert_eq!(read::<Timestamp>(json!(text)), read::<Timestamp>(json!(day)));
        assert_eq!(read::<NaiveDate>(json!(text)).to_string(), day);
    }
    for text in ["20240230", "20241301", "01032024", "202403010930", "20240301093000"] {
        refusal::<DateTime<Utc>>(json!(text));
        refusal::<Timestamp>(json!(text));
    }
    assert_eq!(read::<Timestamp>(json!("86400000")).as_second(), 86400000);
    assert_eq!(read::<Timestamp>(json!(20240301)).as_second(), 20240301);
}

#[test]
fn milliseconds_are_refused_from_1978_on_and_are_seconds_before() {
    let first_refused =
        "1978-01-11T21:31:40.800Z".parse::<DateTime<Utc>>().unwrap().timestamp_millis();
    refusal::<DateTime<Utc>>(json!(first_refused));
    assert_eq!(read::<DateTime<Utc>>(json!(first_refused - 1)).timestamp(), first_refused - 1);
}
