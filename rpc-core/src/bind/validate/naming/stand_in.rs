//! The values that a probe puts in place of the caller's.

use serde_json::{Value, json};

use super::violation::Step;

/// Values that may decode where `value` did, and that fall on both sides of the usual rules.
pub(super) fn stand_ins(value: &Value) -> Box<dyn Iterator<Item = Value> + '_> {
    let texts = || ["", &"a".repeat(300), "12345", "abc", "ABC"].map(Value::from).into_iter();
    let numbers = || [0, 100, 30_000, 2_000_000_000, -100].map(Value::from).into_iter();
    let with_changed = move |step: Step| {
        let inner = step.of(value).into_iter().flat_map(stand_ins).take(2);
        inner.filter_map(move |stand_in| {
            let mut copy = value.clone();
            *step.of_mut(&mut copy)? = stand_in;
            Some(copy)
        })
    };
    match value {
        Value::Null => {
            Box::new([json!("abc"), json!(1), json!(true), json!([]), json!({})].into_iter())
        }
        Value::Bool(flag) => Box::new([json!(!flag)].into_iter()),
        Value::Number(_) => Box::new(numbers().chain(texts().take(2))),
        Value::String(_) => Box::new(texts().chain(numbers().take(2))),
        Value::Array(list) => {
            let changed = with_changed(Step::Index(0));
            let longer = [json!("abc"), json!(1)].into_iter().map(|filler| {
                let more = std::iter::repeat_n(list.first().unwrap_or(&filler), 3);
                list.iter().chain(more).cloned().collect()
            });
            Box::new([json!([])].into_iter().chain(changed).chain(longer))
        }
        Value::Object(object) => {
            let changed = object.keys().flat_map(move |key| with_changed(Step::Key(key.clone())));
            Box::new(changed.chain([json!({})]))
        }
    }
}
