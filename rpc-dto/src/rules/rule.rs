//! What a user can do to a value on its way in or out.

use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

use serde_json::Value;

use crate::{BoxError, Error, ErrorKind, Target};

/// A converter's answer: `Ok(Some(_))` is the converted value, `Ok(None)` declines a value that
/// it does not support, and `Err(_)` fails the conversion.
pub type Outcome = Result<Option<Value>, BoxError>;

type Function = dyn Fn(&Value, Target) -> Outcome + Send + Sync;

/// Changes to a value on its way in, on its way out, or both.
///
/// A rule says what to do. The [`Converter`](crate::Converter) method that it is given to says
/// where. Its changes run in the order written on the way in, and in reverse on the way out.
///
/// ```
/// use rpc_method::dto::{Converter, Rule};
/// use serde_json::json;
///
/// #[derive(serde::Deserialize, serde::Serialize)]
/// struct Account {
///     login: String,
///     password: String,
/// }
///
/// let rule = Rule::new().rename_key("login", "user").hide_key("password");
/// let converter = Converter::new().for_type::<Account>(rule);
///
/// let account: Account = converter.from_data(&json!({"user": "sam", "password": 1234}))?;
/// assert_eq!(account.password, "1234");
/// assert_eq!(converter.to_data(&account)?, json!({"user": "sam"}));
/// # Ok::<(), rpc_method::dto::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Rule {
    changes: Vec<Change>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Direction {
    In,
    Out,
}

#[derive(Clone)]
enum Change {
    Convert(Direction, Arc<Function>),
    Remove(Direction, String),
    Rename { own: String, wire: String },
}

impl Rule {
    /// A rule that changes nothing yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Converts data before it is read. The result is still coerced, so it may be loose.
    ///
    /// `convert` may be asked about one value several times, and should give the same answer.
    pub fn incoming(
        self,
        convert: impl Fn(&Value, Target) -> Outcome + Send + Sync + 'static,
    ) -> Self {
        self.and(Change::Convert(Direction::In, Arc::new(convert)))
    }

    /// Converts data after it is written.
    pub fn outgoing(
        self,
        convert: impl Fn(&Value, Target) -> Outcome + Send + Sync + 'static,
    ) -> Self {
        self.and(Change::Convert(Direction::Out, Arc::new(convert)))
    }

    /// Has the key that serde calls `own` go by `wire` in the data, in both directions.
    /// An object that holds both keys is refused.
    pub fn rename_key(self, own: impl Into<String>, wire: impl Into<String>) -> Self {
        self.and(Change::Rename { own: own.into(), wire: wire.into() })
    }

    /// Removes a key in both directions. To be read, its field needs a default or an `Option`.
    pub fn drop_key(self, key: impl Into<String>) -> Self {
        let key = key.into();
        self.and(Change::Remove(Direction::In, key.clone())).hide_key(key)
    }

    /// Removes a key on the way out only.
    pub fn hide_key(self, key: impl Into<String>) -> Self {
        self.and(Change::Remove(Direction::Out, key.into()))
    }

    fn and(mut self, change: Change) -> Self {
        self.changes.push(change);
        self
    }

    pub(crate) fn append(&mut self, other: Self) {
        self.changes.extend(other.changes);
    }

    /// Runs the changes for one direction, and tells whether any of them took the value.
    pub(crate) fn apply(
        &self,
        direction: Direction,
        value: &mut Cow<'_, Value>,
        target: Target,
    ) -> Result<bool, Error> {
        let run = |taken, change: &Change| Ok(change.apply(direction, value, target)? | taken);
        match direction {
            Direction::In => self.changes.iter().try_fold(false, run),
            Direction::Out => self.changes.iter().rev().try_fold(false, run),
        }
    }
}

impl Change {
    fn apply(
        &self,
        direction: Direction,
        value: &mut Cow<'_, Value>,
        target: Target,
    ) -> Result<bool, Error> {
        match self {
            Self::Convert(when, convert) if *when == direction => match convert(value, target) {
                Ok(converted) => Ok(converted.map(|new| *value = Cow::Owned(new)).is_some()),
                Err(cause) => Err(Error::caused_by(ErrorKind::Failed, cause)),
            },
            Self::Remove(when, key) if *when == direction && value.get(key).is_some() => {
                // Unlike `remove`, this keeps the order of the rest under `preserve_order`.
                if let Value::Object(members) = value.to_mut() {
                    members.retain(|name, _| name != key);
                }
                Ok(true)
            }
            Self::Rename { own, wire } if direction == Direction::In => rename(value, wire, own),
            Self::Rename { own, wire } => rename(value, own, wire),
            Self::Convert(..) | Self::Remove(..) => Ok(false),
        }
    }
}

fn rename(value: &mut Cow<'_, Value>, from: &str, to: &str) -> Result<bool, Error> {
    if from == to || value.get(from).is_none() {
        return Ok(false);
    }
    if value.get(to).is_some() {
        let message = format_args!("cannot rename the key `{from}`: `{to}` is there too");
        return Err(Error::new(ErrorKind::Failed, message));
    }
    if let Value::Object(members) = value.to_mut() {
        let renamed = |(key, member)| (if key == from { to.to_owned() } else { key }, member);
        *members = std::mem::take(members).into_iter().map(renamed).collect();
    }
    Ok(true)
}

impl fmt::Debug for Change {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Convert(direction, _) => write!(f, "Convert({direction:?})"),
            Self::Remove(direction, key) => write!(f, "Remove({direction:?}, {key:?})"),
            Self::Rename { own, wire } => write!(f, "Rename({own:?}, {wire:?})"),
        }
    }
}
