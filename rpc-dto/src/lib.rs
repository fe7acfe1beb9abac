//! Loose data in, typed values out.
//!
//! Forms, database rows and clients in dynamic languages send `"1"` where you want `1`. This
//! crate reads such data into plain serde types. A value is converted without loss, or refused
//! with its path and what was expected. It is never guessed.
//!
//! ```
//! use serde::{Deserialize, Serialize};
//! use serde_json::json;
//!
//! #[derive(Debug, Deserialize, Serialize)]
//! struct User {
//!     id: u32,
//!     active: bool,
//!     #[serde(default)]
//!     friends: Vec<User>,
//! }
//!
//! let user: User = rpc_method::dto::from_data(&json!({"id": "1", "active": "yes", "surplus": 0}))?;
//! assert_eq!(rpc_method::dto::to_data(&user)?, json!({"id": 1, "active": true, "friends": []}));
//!
//! let lossy = json!({"id": 1, "active": 0, "friends": [{"id": "1.5", "active": 1}]});
//! let error = rpc_method::dto::from_data::<User>(&lossy).unwrap_err();
//! assert_eq!(error.path(), "friends[0].id");
//! assert_eq!(error.message(), r#"invalid type: string "1.5", expected u32"#);
//! # Ok::<(), rpc_method::dto::Error>(())
//! ```
//!
//! [`from_query`] reads query strings and forms, [`from_rows`] reads rows one at a time, and
//! [`parse_json`] makes data of JSON text without rounding a number.
//!
//! # Coercions
//!
//! | target | also read from |
//! |---|---|
//! | integer | `"1"`, `1.0`, `"1e3"` |
//! | float | `"199.90"` |
//! | `bool` | `1`, `"1"`, `"true"`, `"yes"`, `"on"` and their opposites, in any case |
//! | text | a number |
//! | date | Unix seconds, RFC 3339, `"2023-09-03 18:29"` (UTC), `"2023-09-03"`, `"20230903"` |
//!
//! Whatever serde_json reads is read the same here.
//!
//! # Rules
//!
//! A [`Converter`] adds [`Rule`]s: for a type, for one field or its elements, in a chain, or at
//! every level. A rule maps data to data, so the types stay as they are.
//!
//! ```
//! use rpc_method::dto::{Converter, Rule};
//! use serde_json::json;
//!
//! #[derive(serde::Deserialize)]
//! struct Percent(u8);
//!
//! let strip_sign = Rule::new().incoming(|value, _| {
//!     Ok(value.as_str().and_then(|text| text.strip_suffix('%')).map(|digits| json!(digits)))
//! });
//! let converter = Converter::new().for_type::<Percent>(strip_sign);
//!
//! let [first, second]: [Percent; 2] = converter.from_data(&json!(["15%", 20]))?;
//! assert_eq!((first.0, second.0), (15, 20));
//! # Ok::<(), rpc_method::dto::Error>(())
//! ```
//!
//! # Mixed types
//!
//! A collection of mixed types is a collection of an untagged enum. An exact match wins, then
//! the first member that coerces.
//!
//! ```
//! #[derive(Debug, PartialEq, serde::Deserialize)]
//! #[serde(untagged)]
//! enum Setting {
//!     Size { width: u32 },
//!     Count(u32),
//!     Flag(bool),
//! }
//!
//! let data = serde_json::json!([{"width": "80"}, "1", "on"]);
//! let settings: Vec<Setting> = rpc_method::dto::from_data(&data)?;
//! assert_eq!(settings, [Setting::Size { width: 80 }, Setting::Count(1), Setting::Flag(true)]);
//! # Ok::<(), rpc_method::dto::Error>(())
//! ```
//!
//! serde hides what is inside untagged, flattened and internally tagged types, so their loose
//! values are found by trial, at a bounded cost. Where trial cannot settle them, the error is
//! [`ErrorKind::NeedsSchema`], and `Converter::schema` is the remedy.
//!
//! # Features
//!
//! | feature | adds |
//! |---|---|
//! | `chrono` | coercion for chrono 0.4: `DateTime`, `NaiveDateTime` and `NaiveDate` |
//! | `jiff` | coercion for jiff 1: `Timestamp`, `ZonedDateTime`, `civil::DateTime` and `civil::Date` |
//! | `schemars` | `Converter::schema` and `Converter::from_data_with_schema` |
//!
//! # Other crates in the API
//!
//! The traits of [`serde`], the `Value` of [`serde_json`] and, with its feature, `JsonSchema`,
//! `Schema` and `SchemaGenerator` of `schemars`. All three crates are re-exported.

mod buffered;
mod coerce;
mod complaint;
mod converter;
mod decode;
mod depth;
mod encode;
mod error;
mod input;
mod place;
mod rules;
#[cfg(feature = "schemars")]
mod schemas;
mod settings;
mod step;

use std::borrow::Borrow;

#[cfg(feature = "schemars")]
pub use schemars;
pub use serde;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
pub use serde_json;
use serde_json::Value;

pub use crate::coerce::date::DateFormat;
pub use crate::converter::Converter;
pub use crate::error::{BoxError, Error, ErrorKind};
pub use crate::input::json::parse_json;
pub use crate::rules::{Outcome, Rule, Target};

/// The prefix of the names by which serde_json's own types ask for special treatment.
const SERDE_JSON_TOKEN: &str = "$serde_json::private::";

/// Reads loose data as a `T`. Keys that `T` does not know are dropped.
///
/// # Errors
///
/// If a value cannot be read without loss, or is nested more than 128 levels deep.
#[inline]
pub fn from_data<'a, T: Deserialize<'a>>(data: &'a Value) -> Result<T, Error> {
    Converter::standard().from_data(data)
}

/// Writes `value` as data. An integer too wide for a `Value` is written as text.
///
/// # Errors
///
/// If a value has no JSON form, as NaN has none, or is nested more than 128 levels deep.
pub fn to_data<T: Serialize + ?Sized>(value: &T) -> Result<Value, Error> {
    Converter::standard().to_data(value)
}

/// Reads a query string, or the body of a URL-encoded form, as a `T`.
///
/// A list is a repeated name, `name[]` or `name[0]`, whose indexes may have gaps. A nested value
/// is `name[key]`. A checkbox overrules the hidden field before it: `agree=0&agree=1` is `true`.
///
/// ```
/// #[derive(serde::Deserialize)]
/// struct Search {
///     page: u32,
///     tags: Vec<String>,
/// }
///
/// let search: Search = rpc_method::dto::from_query("page=2&tags=red&tags=dark+blue")?;
/// assert_eq!(search.page, 2);
/// assert_eq!(search.tags, ["red", "dark blue"]);
/// # Ok::<(), rpc_method::dto::Error>(())
/// ```
///
/// # Errors
///
/// If the query is not UTF-8, gives one name both with and without a key, or as [`from_data`].
pub fn from_query<T: DeserializeOwned>(query: &str) -> Result<T, Error> {
    Converter::standard().from_query(query)
}

/// Reads each row as a `T` when it is asked for, so memory does not grow with the rows.
///
/// A bad row is an error that carries its [index](Error::row), and the rows after it are still read.
///
/// ```
/// use serde_json::json;
///
/// let mut ids = rpc_method::dto::from_rows::<u32, _>([json!("one"), json!("2")]);
/// assert_eq!(ids.next().unwrap().unwrap_err().row(), Some(0));
/// assert_eq!(ids.next().unwrap()?, 2);
/// # Ok::<(), rpc_method::dto::Error>(())
/// ```
pub fn from_rows<T, I>(rows: I) -> impl Iterator<Item = Result<T, Error>>
where
    T: DeserializeOwned,
    I: IntoIterator<Item: Borrow<Value>>,
{
    Converter::standard().from_rows(rows)
}

/// As [`from_rows`], for a source that can itself fail, such as a database cursor. Its error is
/// the [cause](Error::cause) of that row's.
pub fn try_from_rows<T, I, E>(rows: I) -> impl Iterator<Item = Result<T, Error>>
where
    T: DeserializeOwned,
    I: IntoIterator<Item = Result<Value, E>>,
    E: Into<BoxError>,
{
    Converter::standard().try_from_rows(rows)
}
