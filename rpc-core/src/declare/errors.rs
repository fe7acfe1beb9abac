//! Error types that say which errors they stand for.

#![allow(missing_docs, reason = "public only for generated code")]

use std::fmt::Display;

use serde::Serialize;
use serde_json::Value;

use crate::Error;
use crate::bind::SchemaFn;

/// An error type whose codes are listed in the documents, and which a client gets back typed.
///
/// [Derive it](macro@crate::RpcError).
#[diagnostic::on_unimplemented(
    message = "`{Self}` declares no errors",
    note = "add `#[derive(RpcError)]` to it"
)]
pub trait RpcError: Into<Error> {
    #[doc(hidden)]
    const __DECLARED: &'static [Declared];

    #[doc(hidden)]
    fn __from_error(error: &Error) -> Option<Self>;
}

impl Error {
    /// The variant of `E` that has this error's code, with its fields read from `data`.
    ///
    /// It is `None` if there is no such variant or `data` does not fit it. So it is if a field is
    /// sent and lacks `DeserializeOwned`, or is not sent and lacks `Default`.
    pub fn declared<E: RpcError>(&self) -> Option<E> {
        E::__from_error(self)
    }
}

/// One variant of an error type.
#[derive(Clone, Copy, Debug)]
pub enum Declared {
    Own(Variant),
    /// Those of the type that a `transparent` variant holds.
    Nested(&'static [Declared]),
}

#[derive(Clone, Copy, Debug)]
pub struct Variant {
    pub code: i32,
    pub name: &'static str,
    pub type_name: &'static str,
    /// What the documents give as its message if it has no doc comment.
    pub message: &'static str,
    pub doc: &'static str,
    pub data: Data,
}

/// The form of an error's `data`.
#[derive(Clone, Copy, Debug)]
pub enum Data {
    None,
    Value(Option<SchemaFn>),
    Array(&'static [Option<SchemaFn>]),
    /// Each field's name, doc comment and schema.
    Object(&'static [(&'static str, &'static str, Option<SchemaFn>)]),
}

impl Declared {
    pub(crate) fn variants(all: &'static [Self]) -> Vec<&'static Variant> {
        let of_one = |declared: &'static Self| match declared {
            Self::Own(variant) => vec![variant],
            Self::Nested(nested) => Self::variants(nested),
        };
        all.iter().flat_map(of_one).collect()
    }

    /// Finds what the derive cannot see, in constants and in other types' codes.
    pub const fn flaw(mut some: &[Self], all: &[Self]) -> Option<&'static str> {
        while let [first, rest @ ..] = some {
            let flaw = match first {
                Self::Nested(nested) => Self::flaw(nested, all),
                Self::Own(Variant { code: -32768..=-32000, .. }) => {
                    Some("the codes from -32768 to -32000 are reserved; use another")
                }
                Self::Own(Variant { code, .. }) if Self::count(all, *code) > 1 => {
                    Some("two errors have one code; change one")
                }
                Self::Own(_) => None,
            };
            if flaw.is_some() {
                return flaw;
            }
            some = rest;
        }
        None
    }

    const fn count(mut all: &[Self], code: i32) -> usize {
        let mut count = 0;
        while let [first, rest @ ..] = all {
            count += match first {
                Self::Own(variant) => (variant.code == code) as usize,
                Self::Nested(nested) => Self::count(nested, code),
            };
            all = rest;
        }
        count
    }
}

#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be sent in an error's `data`",
    label = "this cannot be written as JSON",
    note = "add `#[derive(serde::Serialize)]` to it, or mark the field `#[rpc(skip)]`"
)]
pub trait ErrorField {
    fn to_data(&self) -> serde_json::Result<Value>;
}

#[diagnostic::do_not_recommend]
impl<T: Serialize> ErrorField for T {
    fn to_data(&self) -> serde_json::Result<Value> {
        serde_json::to_value(self)
    }
}

#[diagnostic::on_unimplemented(
    message = "`{Self}` has no message to send",
    note = "derive `thiserror::Error` for it, or implement `Display`"
)]
pub trait ErrorMessage: Display {}

#[diagnostic::do_not_recommend]
impl<T: Display> ErrorMessage for T {}

pub fn message_of(error: &impl ErrorMessage) -> String {
    error.to_string()
}

/// Gives `error` the data that [`Data`] describes. Only an object's fields have `names`.
pub fn with_fields(error: Error, names: &[&str], fields: &[&dyn ErrorField]) -> Error {
    let values: Result<Vec<_>, _> = fields.iter().map(|field| field.to_data()).collect();
    match (values, names) {
        (Err(cause), _) => Error::internal(format_args!("the data of \"{error}\": {cause}")),
        (Ok(values), _) if values.is_empty() => error,
        (Ok(values), []) if values.len() == 1 => error.with_data(&values[0]),
        (Ok(values), []) => error.with_data(values),
        (Ok(values), _) => error.with_data(Value::from_iter(names.iter().copied().zip(values))),
    }
}

/// An error's data. None reads as null, and so does a field that it lacks.
pub fn data_of(error: &Error) -> &Value {
    error.data().unwrap_or(&Value::Null)
}
