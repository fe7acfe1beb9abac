//! The error that a caller is sent.

mod cause;
mod panic;
mod problem;

use std::borrow::Cow;
use std::fmt::{self, Display};

pub use cause::Cause;
pub(crate) use panic::{catch, contain};
pub(crate) use problem::Problem;
use serde::ser::{Serialize, SerializeMap, Serializer};
use serde_json::Value;

/// A JSON-RPC error object: a code, a message and optional data.
///
/// ```
/// use rpc_method::Error;
///
/// let error = Error::new(4001, "Out of stock").with_data(["A-17"]);
/// assert_eq!(error.code(), 4001);
/// assert_eq!(error.data(), Some(&serde_json::json!(["A-17"])));
/// ```
///
/// The specification keeps the codes from -32768 to -32000 for itself and for servers. Those that
/// this library sends are constants here.
#[derive(Clone)]
pub struct Error(Box<Parts>);

#[derive(Clone)]
struct Parts {
    code: i32,
    message: Cow<'static, str>,
    data: Option<Value>,
    origin: Origin,
}

/// What the library knows about an error and does not send.
#[derive(Clone)]
enum Origin {
    Plain,
    Internal(Cause),
    OversizedResponse,
    /// Ends a rehearsal at the point where the handler would run.
    Rehearsed,
}

impl Error {
    /// The message is not JSON, not UTF-8, or nested too deep.
    pub const PARSE_ERROR: i32 = -32700;
    /// The message is JSON, but no request.
    pub const INVALID_REQUEST: i32 = -32600;
    /// There is no such method.
    pub const METHOD_NOT_FOUND: i32 = -32601;
    /// A param is missing, unknown, mistyped or invalid.
    pub const INVALID_PARAMS: i32 = -32602;
    /// The server failed. The cause is in its log.
    pub const INTERNAL_ERROR: i32 = -32603;
    /// The call ran past its time limit.
    pub const TIMED_OUT: i32 = -32001;
    /// A size or a count is over its limit.
    pub const OVER_LIMIT: i32 = -32002;
    /// A batch reference could not be filled in.
    pub const UNRESOLVED_REFERENCE: i32 = -32003;
    /// The caller gave no token, or has no identity.
    pub const UNAUTHENTICATED: i32 = -32401;
    /// The caller's token is wrong, or lacks a scope.
    pub const FORBIDDEN: i32 = -32403;
    /// The caller is over its rate limit. `data.retry_after_ms` says how long to wait.
    pub const RATE_LIMITED: i32 = -32429;
    /// The call was cancelled.
    pub const CANCELLED: i32 = -32800;

    /// An error whose code and message the caller sees.
    pub fn new(code: i32, message: impl Into<Cow<'static, str>>) -> Self {
        Self(Box::new(Parts { code, message: message.into(), data: None, origin: Origin::Plain }))
    }

    /// An error that tells the caller only "Internal error". The text of `cause` goes to the log.
    /// For an error that has sources, [`caused_by`](Self::caused_by) logs them too.
    pub fn internal(cause: impl Display) -> Self {
        let cause = Cause::new(&cause);
        Self::new(Self::INTERNAL_ERROR, "Internal error").arising(Origin::Internal(cause))
    }

    /// An [`internal`](Self::internal) error whose log has `error` and its whole chain of sources.
    ///
    /// ```
    /// fn read() -> Result<String, rpc_method::Error> {
    ///     std::fs::read_to_string("/no/such/file").map_err(rpc_method::Error::caused_by)
    /// }
    /// assert_eq!(read().unwrap_err().message(), "Internal error");
    /// ```
    pub fn caused_by<'a>(error: impl Into<Box<dyn std::error::Error + 'a>>) -> Self {
        let error = error.into();
        Self::traced(&error, &*error)
    }

    /// An internal error whose log has `text`, and then what it leaves out of the chain of `error`.
    #[cold]
    pub(crate) fn traced(text: &dyn Display, error: &(impl std::error::Error + ?Sized)) -> Self {
        let mut cause = Cause::new(text);
        cause.follow(error);
        Self::internal(cause)
    }

    /// The error for a param that a handler finds wrong, in the form that the library's own take.
    ///
    /// ```
    /// let error = rpc_method::Error::invalid_param("range.end", "must not precede the start");
    /// assert_eq!(error.message(), "Invalid params: range.end: must not precede the start");
    /// ```
    pub fn invalid_param(path: impl Display, message: impl Display) -> Self {
        Problem::new(path.to_string(), message.to_string()).into()
    }

    /// The -32002 for a message of more than `limit` bytes, for a transport that stops reading one.
    pub fn oversized_request(limit: usize) -> Self {
        Self::new(Self::OVER_LIMIT, format!("Over a limit: the request exceeds {limit} bytes"))
    }

    /// Adds the `data` member. Data that cannot be serialized makes this an internal error.
    #[must_use]
    pub fn with_data(mut self, data: impl Serialize) -> Self {
        match serde_json::to_value(data) {
            Ok(data) => self.0.data = Some(data),
            Err(cause) => return Self::internal(format_args!("the data of \"{self}\": {cause}")),
        }
        self
    }

    /// The `code` member.
    pub fn code(&self) -> i32 {
        self.0.code
    }

    /// The `message` member.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The `data` member.
    pub fn data(&self) -> Option<&Value> {
        self.0.data.as_ref()
    }

    fn arising(mut self, origin: Origin) -> Self {
        self.0.origin = origin;
        self
    }

    #[cold]
    pub(crate) fn oversized_response(limit: usize) -> Self {
        let message = format!("Over a limit: the response would exceed {limit} bytes");
        Self::new(Self::OVER_LIMIT, message).arising(Origin::OversizedResponse)
    }

    pub(crate) fn is_oversized_response(&self) -> bool {
        matches!(self.0.origin, Origin::OversizedResponse)
    }

    #[cold]
    pub(crate) fn rehearsed() -> Self {
        Self::new(Self::INTERNAL_ERROR, "Rehearsed").arising(Origin::Rehearsed)
    }

    pub(crate) fn is_rehearsed(&self) -> bool {
        matches!(self.0.origin, Origin::Rehearsed)
    }

    /// Logs what the caller is not told, and forgets it, so that it is logged once however many
    /// layers pass the error on. As a field the text is escaped, so it cannot forge a line.
    #[cold]
    pub(crate) fn log_cause(mut self) -> Self {
        if let Origin::Internal(Cause(cause)) = &self.0.origin {
            // Users' log filters know this event by that target.
            tracing::error!(target: "rpc_core::call::trace", cause, "internal error");
            self.0.origin = Origin::Plain;
        }
        self
    }
}

/// The caller's text, cut in the middle if it is too long to repeat in an error or a log.
pub(crate) fn excerpt(text: &str) -> Cow<'_, str> {
    const END: usize = 160;
    if text.len() <= 2 * END {
        return Cow::Borrowed(text);
    }
    let (head, tail) = (text.floor_char_boundary(END), text.ceil_char_boundary(text.len() - END));
    Cow::Owned(format!("{}…{}", &text[..head], &text[tail..]))
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} (code {})", self.message(), self.code())
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut error = f.debug_struct("Error");
        error.field("code", &self.code()).field("message", &self.message());
        if let Some(data) = self.data() {
            error.field("data", data);
        }
        if let Origin::Internal(Cause(cause)) = &self.0.origin {
            error.field("cause", cause);
        }
        error.finish()
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        match &self.0.origin {
            Origin::Internal(cause) => Some(cause),
            _ => None,
        }
    }
}

impl Serialize for Error {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut object = serializer.serialize_map(None)?;
        object.serialize_entry("code", &self.code())?;
        object.serialize_entry("message", self.message())?;
        if let Some(data) = self.data() {
            object.serialize_entry("data", data)?;
        }
        object.end()
    }
}

/// Scanned text has no flaws, so one that turns up later is the library's own fault.
impl From<crate::json::Flaw> for Error {
    #[cold]
    fn from(flaw: crate::json::Flaw) -> Self {
        Self::internal(format_args!("scanned JSON turned out flawed: {flaw:?}"))
    }
}
