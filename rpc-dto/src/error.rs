//! The one error of this crate.

use std::fmt::{self, Display};

use serde::de::{Expected, Unexpected};

use crate::complaint::{self, Complaint};
use crate::step::Step;

/// Any error that a [`Rule`](crate::Rule) or a source of rows fails with.
pub type BoxError = Box<dyn std::error::Error + Send + Sync>;

/// Why a value was refused, and where it is.
///
/// It displays as `friends[0].id: invalid type: string "1.5", expected u32`.
pub struct Error(Box<Details>);

struct Details {
    kind: ErrorKind,
    path: String,
    message: String,
    row: Option<usize>,
    cause: Option<BoxError>,
    settled: bool,
}

/// The broad cause of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The value does not fit its type, and no rule or coercion supports it.
    Unsupported,
    /// A [`Rule`](crate::Rule) took the value and failed.
    Failed,
    /// The data is nested deeper than [`Converter::max_depth`](crate::Converter::max_depth).
    TooDeep,
    /// Loose values in an untagged, flattened or internally tagged type cannot be settled
    /// without its schema.
    NeedsSchema,
    /// The JSON text or query string is malformed, or the source of rows gave an error.
    Input,
}

impl Error {
    /// The broad cause.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// Where the value is, as in `friends[0].id`. Empty for the data as a whole.
    pub fn path(&self) -> &str {
        &self.0.path
    }

    /// What was found and what was expected, without the path.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The index of the row, from 0, if the error came from an iterator over rows.
    pub fn row(&self) -> Option<usize> {
        self.0.row
    }

    /// The error that a rule or a source of rows failed with. Its text is [`message`](Self::message).
    pub fn cause(&self) -> Option<&(dyn std::error::Error + Send + Sync + 'static)> {
        self.0.cause.as_deref()
    }

    #[cold]
    pub(crate) fn new(kind: ErrorKind, message: impl Display) -> Self {
        let (path, message) = (String::new(), message.to_string());
        Self(Box::new(Details { kind, path, message, row: None, cause: None, settled: false }))
    }

    pub(crate) fn unsupported(message: impl Display) -> Self {
        Self::new(ErrorKind::Unsupported, message)
    }

    pub(crate) fn too_deep(limit: usize) -> Self {
        Self::new(
            ErrorKind::TooDeep,
            format_args!("nested deeper than the limit of {limit} levels"),
        )
    }

    pub(crate) fn caused_by(kind: ErrorKind, cause: BoxError) -> Self {
        let mut error = Self::new(kind, &cause);
        error.0.cause = Some(cause);
        error
    }

    /// Puts `step` in front of the path. Paths grow as an error unwinds, so success pays nothing.
    #[cold]
    pub(crate) fn under(mut self, step: Step<'_>) -> Self {
        let rest = &self.0.path;
        let dot = if rest.is_empty() || rest.starts_with('[') { "" } else { "." };
        self.0.path = match step {
            Step::Key(key) => format!("{key}{dot}{rest}"),
            Step::Index(index) => format!("[{index}]{dot}{rest}"),
            Step::Root | Step::Inner => return self,
        };
        self
    }

    /// Renames the index that the path starts with.
    pub(crate) fn reindex<'a>(mut self, name: impl FnOnce(usize) -> Option<&'a str>) -> Self {
        if let Some((index, rest)) = self.path().strip_prefix('[').and_then(|it| it.split_once(']'))
            && let Some(name) = index.parse().ok().and_then(name)
        {
            self.0.path = format!("[{name}]{rest}");
        }
        self
    }

    pub(crate) fn in_row(mut self, row: usize) -> Self {
        self.0.row = Some(row);
        self
    }

    /// Marks the error as final, so that no enclosing value tries to mend it again.
    pub(crate) fn settle(mut self) -> Self {
        self.0.settled = true;
        self
    }

    pub(crate) fn is_settled(&self) -> bool {
        self.0.settled
    }

    fn mismatch(what: &str, found: Unexpected<'_>, expected: &dyn Expected) -> Self {
        let error = Self::unsupported(format_args!(
            "invalid {what}: {}, expected {expected}",
            Found(found)
        ));
        complaint::count();
        complaint::note(|| Complaint::about(found, expected, error.message()));
        error
    }

    fn misshapen(message: impl Display) -> Self {
        let error = Self::unsupported(message);
        complaint::note(|| Complaint::shape(error.message()));
        error
    }
}

/// Names a value in JSON's words, and cuts long text so that an error does not echo its input.
pub(crate) struct Found<'a>(pub(crate) Unexpected<'a>);

impl Display for Found<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const SHOWN: usize = 64;
        match self.0 {
            Unexpected::Unit => f.write_str("null"),
            Unexpected::Float(number) => write!(f, "floating point `{number:?}`"),
            Unexpected::Str(text) if text.len() > SHOWN => {
                write!(f, "string {:?}...", &text[..text.floor_char_boundary(SHOWN)])
            }
            other => other.fmt(f),
        }
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(row) = self.row() {
            write!(f, "row {row}: ")?;
        }
        if !self.path().is_empty() {
            write!(f, "{}: ", self.path())?;
        }
        f.write_str(self.message())
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Error").field(&self.kind()).field(&self.to_string()).finish()
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        // The cause's own text is the message already.
        self.cause()?.source()
    }
}

impl serde::ser::Error for Error {
    fn custom<T: Display>(message: T) -> Self {
        Self::unsupported(message)
    }
}

impl serde::de::Error for Error {
    fn custom<T: Display>(message: T) -> Self {
        let error = Self::unsupported(message);
        complaint::count();
        complaint::note(|| Complaint::custom(error.message()));
        error
    }

    fn invalid_type(found: Unexpected<'_>, expected: &dyn Expected) -> Self {
        Self::mismatch("type", found, expected)
    }

    fn invalid_value(found: Unexpected<'_>, expected: &dyn Expected) -> Self {
        Self::mismatch("value", found, expected)
    }

    fn unknown_variant(variant: &str, variants: &'static [&'static str]) -> Self {
        let expected = format!("one of `{}`", variants.join("`, `"));
        Self::mismatch("variant", Unexpected::Str(variant), &expected.as_str())
    }

    fn invalid_length(length: usize, expected: &dyn Expected) -> Self {
        Self::misshapen(format_args!("invalid length {length}, expected {expected}"))
    }

    fn missing_field(field: &'static str) -> Self {
        Self::misshapen(format_args!("missing field `{field}`"))
    }
}
