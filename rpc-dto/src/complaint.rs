//! Overhearing the errors that serde makes and throws away.
//!
//! An untagged enum drops the error of each member that it tries. Those errors are of this
//! crate's type, but serde builds them through functions that take no state, so the only place
//! to keep them is the thread.

use std::cell::{Cell, RefCell};

use serde::de::{Expected, Unexpected};
use serde_json::Value;

thread_local! {
    static HEARD: RefCell<Option<Vec<Complaint>>> = const { RefCell::new(None) };
    static COUNT: Cell<u32> = const { Cell::new(0) };
}

#[derive(Clone, Debug)]
pub(crate) struct Complaint {
    pub(crate) message: String,
    pub(crate) topic: Topic,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Topic {
    /// A value is not what a visitor expected. A list or an object is given as an empty one.
    Mismatch { found: Value, expected: String },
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
            Unexpected::Seq => Value::Array(Vec::new()),
            Unexpected::Map => Value::Object(serde_json::Map::new()),
            _ => return Self::shape(message),
        };
        let topic = Topic::Mismatch { found, expected: expected.to_string() };
        Self { message: message.to_owned(), topic }
    }

    pub(crate) fn shape(message: &str) -> Self {
        Self { message: message.to_owned(), topic: Topic::Shape }
    }

    pub(crate) fn custom(message: &str) -> Self {
        Self { message: message.to_owned(), topic: Topic::Custom }
    }
}

/// Counts a complaint that a coercion might answer, whether or not anyone is listening.
pub(crate) fn count() {
    COUNT.set(COUNT.get().wrapping_add(1));
}

/// A point in the count of complaints.
#[derive(Clone, Copy)]
pub(crate) struct Mark(u32);

impl Mark {
    #[inline]
    pub(crate) fn now() -> Self {
        Self(COUNT.get())
    }

    #[inline]
    pub(crate) fn is_passed(self) -> bool {
        COUNT.get() != self.0
    }

    /// Forgets the complaints since, so that no enclosing value looks into them again.
    pub(crate) fn rewind(self) {
        COUNT.set(self.0);
    }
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
pub(crate) fn listen<T>(read: impl FnOnce() -> T) -> (T, Vec<Complaint>) {
    let _outer = Suspended(HEARD.replace(Some(Vec::new())));
    (read(), HEARD.take().unwrap_or_default())
}

/// Stops listening until the result is dropped.
pub(crate) fn suspend() -> Suspended {
    Suspended(HEARD.take())
}

/// An outer listener's complaints, which are put back even after a panic.
pub(crate) struct Suspended(Option<Vec<Complaint>>);

impl Drop for Suspended {
    fn drop(&mut self) {
        HEARD.set(self.0.take());
    }
}
