//! Overhearing the errors that serde makes and throws away.
//!
//! An untagged enum drops the error of each member that it tries. Those errors are of this
//! crate's type, but serde builds them through functions that take no state, so the only place
//! to keep them is the thread.

use std::cell::RefCell;

use serde::de::{Expected, Unexpected};
use serde_json::Value;

use crate::coerce::Scalar;
use crate::coerce::date::DateType;

thread_local! {
    static HEARD: RefCell<Option<Vec<Complaint>>> = const { RefCell::new(None) };
}

#[derive(Clone, Debug)]
pub(crate) struct Complaint {
    pub(super) message: String,
    pub(super) topic: Topic,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Topic {
    /// A scalar is not what a visitor expected.
    Scalar { found: Value, expected: String },
    /// Something that no coercion mends, such as a missing field.
    Shape,
    /// A type's own words: a date that does not parse, or an enum with no matching member.
    Custom,
}

impl Complaint {
    pub(crate) fn about(found: Unexpected<'_>, expected: &dyn Expected, message: &str) -> Self {
        let found = match found {
            Unexpected::Bool(flag) => flag.into(),
            Unexpected::Unsigned(number) => number.into(),
            Unexpected::Signed(number) => number.into(),
            Unexpected::Float(number) => number.into(),
            Unexpected::Str(text) => text.into(),
            Unexpected::Unit => Value::Null,
            _ => return Self::shape(message),
        };
        let topic = Topic::Scalar { found, expected: expected.to_string() };
        Self { message: message.to_owned(), topic }
    }

    pub(crate) fn shape(message: &str) -> Self {
        Self { message: message.to_owned(), topic: Topic::Shape }
    }

    pub(crate) fn custom(message: &str) -> Self {
        Self { message: message.to_owned(), topic: Topic::Custom }
    }
}

/// What `found` becomes for a visitor that says it expects `expected`. These are the words of
/// serde's own visitors; a value for any other visitor is left alone.
pub(super) fn remedy(found: &Value, expected: &str, is_form: bool) -> Option<Value> {
    let scalar = match expected.strip_prefix("a nonzero ").unwrap_or(expected) {
        "i8" | "i16" | "i32" | "i64" | "isize" | "u8" | "u16" | "u32" | "u64" | "usize" => {
            Scalar::Integer
        }
        "f32" => Scalar::F32,
        "f64" => Scalar::F64,
        "a boolean" => Scalar::Boolean,
        "a string" | "a character" | "path string" | "string or map" => Scalar::Text,
        "a sequence" => return is_form.then(|| Value::Array(vec![found.clone()])),
        other => Scalar::Date(DateType::expecting(other).filter(|it| !it.accepts(found))?.form),
    };
    scalar.rewrite(found)
}

/// Keeps a complaint, if anyone is listening.
pub(crate) fn note(complaint: impl FnOnce() -> Complaint) {
    if HEARD.try_with(|heard| heard.borrow().is_some()).unwrap_or(false) {
        // This runs a visitor's `expecting`, so it must not hold the borrow.
        let complaint = complaint();
        HEARD.with_borrow_mut(|heard| heard.as_mut().map(|heard| heard.push(complaint)));
    }
}

/// Runs `read`, and gives every complaint that was made meanwhile.
pub(super) fn listen<T>(read: impl FnOnce() -> T) -> (T, Vec<Complaint>) {
    let _outer = Suspended(HEARD.replace(Some(Vec::new())));
    (read(), HEARD.take().unwrap_or_default())
}

/// Stops listening until the result is dropped.
pub(super) fn suspend() -> Suspended {
    Suspended(HEARD.take())
}

/// An outer listener's complaints, which are put back even after a panic.
pub(crate) struct Suspended(Option<Vec<Complaint>>);

impl Drop for Suspended {
    fn drop(&mut self) {
        HEARD.set(self.0.take());
    }
}
