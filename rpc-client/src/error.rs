//! What went wrong with a call, and whether it ran.

use std::error::Error as StdError;
use std::fmt::{self, Display, Write};
use std::sync::Arc;
use std::time::Duration;

use rpc_core::RpcError;

/// Why a call gave no result. [`kind`](Self::kind) says whether it may have run.
///
/// The client adds no token, header, param or URL path to its text.
///
/// ```
/// use rpc_method::client::{Call, Client, ErrorKind};
///
/// # #[tokio::main] async fn main() -> Result<(), Box<dyn std::error::Error>> {
/// let client = Client::local(rpc_method::Responder::empty().build()?);
/// let error = client.call(Call::<()>::new("missing")).await.unwrap_err();
/// assert_eq!((error.kind(), error.code()), (ErrorKind::Server, Some(-32601)));
/// # Ok(()) }
/// ```
#[derive(Clone)]
pub struct Error(Arc<Parts>);

/// What is known of a call that failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The server answered with an error, which is [`Error::rpc_error`].
    Server,
    /// The call never left, so it did not run. It is safe to make again.
    NotSent,
    /// The call left and no answer could be read. It may have run, or may still.
    OutcomeUnknown,
    /// The call succeeded, but its result or event is not of the type that was asked for.
    WrongType,
    /// A subscription may have missed events, because its reader lagged or its connection was
    /// renewed. Its stream goes on.
    MissedEvents,
}

#[derive(Clone)]
struct Parts {
    kind: ErrorKind,
    cause: Cause,
    text: String,
    http_status: Option<u16>,
}

#[derive(Clone)]
pub(crate) enum Cause {
    Answer(rpc_core::Error),
    Timeout,
    Disconnected,
    /// What was asked for needs a connection that stays open.
    NoConnection,
    Other,
}

impl Error {
    /// For a [`Transport`](crate::Transport) that is sure that the message never left.
    pub fn not_sent(cause: impl Into<Box<dyn StdError + Send + Sync>>) -> Self {
        Self::new(ErrorKind::NotSent, Cause::Other, chain(&*cause.into()))
    }

    /// For a [`Transport`](crate::Transport) whose message may have left.
    pub fn outcome_unknown(cause: impl Into<Box<dyn StdError + Send + Sync>>) -> Self {
        Self::new(ErrorKind::OutcomeUnknown, Cause::Other, chain(&*cause.into()))
    }

    /// Whether the call was answered, was not sent, or may have run.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The error object that the server answered with.
    pub fn rpc_error(&self) -> Option<&rpc_core::Error> {
        match &self.0.cause {
            Cause::Answer(error) => Some(error),
            _ => None,
        }
    }

    /// The server's error as a variant of `E`, if it is one. See [`declared`](rpc_core::Error::declared).
    pub fn declared<E: RpcError>(&self) -> Option<E> {
        self.rpc_error()?.declared()
    }

    /// The code of the error that the server answered with.
    pub fn code(&self) -> Option<i32> {
        self.rpc_error().map(rpc_core::Error::code)
    }

    /// Whether the client's own time limit passed.
    pub fn is_timeout(&self) -> bool {
        matches!(self.0.cause, Cause::Timeout)
    }

    /// The status of the HTTP response that the error came from.
    pub fn http_status(&self) -> Option<u16> {
        self.0.http_status
    }

    pub(crate) fn new(kind: ErrorKind, cause: Cause, text: impl Display) -> Self {
        Self(Arc::new(Parts { kind, cause, text: text.to_string(), http_status: None }))
    }

    pub(crate) fn answered(error: rpc_core::Error) -> Self {
        let text = error.to_string();
        Self::new(ErrorKind::Server, Cause::Answer(error), text)
    }

    /// For a call that could not be written.
    pub(crate) fn unwritable(error: rpc_core::Error) -> Self {
        Self::not_sent(error.message())
    }

    /// `hint` is what is known of why the time passed.
    pub(crate) fn timed_out(kind: ErrorKind, limit: Duration, hint: Option<&Self>) -> Self {
        let hint = hint.map(|hint| format!(" ({})", hint.text())).unwrap_or_default();
        Self::new(kind, Cause::Timeout, format_args!("timed out after {limit:?}{hint}"))
    }

    pub(crate) fn slow_to_connect(limit: Duration) -> Self {
        let text = format_args!("connecting timed out after {limit:?}");
        Self::new(ErrorKind::NotSent, Cause::Timeout, text)
    }

    pub(crate) fn needs_a_connection(what: &str) -> Self {
        let text = format_args!("{what} needs a connection that stays open, such as a WebSocket");
        Self::new(ErrorKind::NotSent, Cause::NoConnection, text)
    }

    pub(crate) fn oversized(limit: usize) -> Self {
        Self::outcome_unknown(format!("a reply exceeds the limit of {limit} bytes"))
    }

    pub(crate) fn is_disconnection(&self) -> bool {
        matches!(self.0.cause, Cause::Disconnected)
    }

    /// What happened, without what that means for the call.
    pub(crate) fn text(&self) -> &str {
        &self.0.text
    }

    #[cfg(feature = "http")]
    pub(crate) fn under_status(mut self, status: u16) -> Self {
        Arc::make_mut(&mut self.0).http_status = Some(status);
        self
    }
}

/// An error and all of its sources, of which hyper's and TLS's say the most.
pub(crate) fn chain(error: &dyn StdError) -> String {
    let mut text = error.to_string();
    for source in std::iter::successors(error.source(), |error| (*error).source()) {
        let source = source.to_string();
        if !text.ends_with(&source) {
            _ = write!(text, ": {source}");
        }
    }
    text
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let verdict = match self.kind() {
            ErrorKind::Server => "",
            ErrorKind::NotSent => "not sent: ",
            ErrorKind::OutcomeUnknown => "outcome unknown: ",
            ErrorKind::WrongType => "wrong type: ",
            ErrorKind::MissedEvents => "events may have been missed: ",
        };
        write!(f, "{verdict}{}", self.text())
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut error = f.debug_struct("Error");
        error.field("kind", &self.kind());
        match self.rpc_error() {
            Some(answer) => error.field("answer", answer),
            None => error.field("cause", &self.text()),
        };
        if let Some(status) = self.http_status() {
            error.field("http_status", &status);
        }
        error.finish()
    }
}

impl StdError for Error {}

/// Lets a method use `?` on its own calls. Its caller is told "Internal error" and the cause is
/// logged, since another server's codes would read as this one's. To pass those on, return
/// [`Error::rpc_error`]. Only a caller without the connection that the method needs is told why.
impl From<Error> for rpc_core::Error {
    fn from(error: Error) -> Self {
        match error.0.cause {
            Cause::NoConnection => {
                Self::new(Self::METHOD_NOT_FOUND, format!("Method not found: {}", error.text()))
            }
            _ => Self::internal(error),
        }
    }
}
