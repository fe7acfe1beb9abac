use tracing::Span;

#[cfg(feature = "opentelemetry")]
use super::open_telemetry;

pub(super) const TRACEPARENT: &str = "traceparent";
pub(super) const TRACESTATE: &str = "tracestate";

/// As much of a `tracestate` as the W3C asks everyone to pass on.
const MAX_LEN: usize = 512;

/// A span in another process, as the W3C's `traceparent` and `tracestate` headers name it.
///
/// One in a call's [`Context`](crate::Context) is the parent of the call's span. Without the
/// `opentelemetry` feature none is ever made, so a transport can use this unconditionally.
///
/// ```
/// use rpc_method::{Context, TraceParent};
///
/// let headers = [("traceparent", "00-4bf92f3577b34da6a3ce929d0e0e4736-00f067aa0ba902b7-01")];
/// let header = |name: &str| Some(headers.iter().find(|it| it.0 == name)?.1.as_bytes());
/// let context = match TraceParent::from_headers(header) {
///     Some(parent) => Context::new().with(parent),
///     None => Context::new(),
/// };
/// ```
#[derive(Clone, Debug)]
pub struct TraceParent {
    parent: String,
    state: Option<String>,
}

impl TraceParent {
    /// Reads the headers of a message. `header` looks one up by its name in lower case.
    ///
    /// Gives `None` if `traceparent` is missing or malformed. A `tracestate` that is malformed or
    /// longer than 512 bytes is left out.
    #[inline]
    pub fn from_headers<'a>(header: impl Fn(&str) -> Option<&'a [u8]>) -> Option<Self> {
        if !cfg!(feature = "opentelemetry") {
            return None;
        }
        let parent = Self::new(header(TRACEPARENT)?, header(TRACESTATE))?;
        #[cfg(feature = "opentelemetry")]
        let parent = open_telemetry::normalize(&parent)?;
        Some(parent)
    }

    /// The current span, as the parent of what another process is asked to do. Gives `None` if no
    /// `tracing-opentelemetry` layer records it.
    #[inline]
    pub fn current() -> Option<Self> {
        #[cfg(feature = "opentelemetry")]
        return open_telemetry::current();
        #[cfg(not(feature = "opentelemetry"))]
        None
    }

    /// The names and values of the headers to send or to store. All are printable ASCII.
    pub fn headers(&self) -> impl Iterator<Item = (&'static str, &str)> {
        let state = self.state.as_deref().map(|state| (TRACESTATE, state));
        std::iter::once((TRACEPARENT, self.parent.as_str())).chain(state)
    }

    /// Becomes the parent of `span`, which must not have been entered yet.
    ///
    /// If the current span is in this trace already, as under a tower layer that has read the same
    /// headers, that one is the nearer ancestor and stays the parent.
    #[inline]
    #[doc(hidden)]
    pub fn adopt(&self, span: &Span) {
        #[cfg(feature = "opentelemetry")]
        open_telemetry::adopt(self, span);
        #[cfg(not(feature = "opentelemetry"))]
        let _ = span;
    }

    pub(super) fn new(parent: &[u8], state: Option<&[u8]>) -> Option<Self> {
        Some(Self { parent: printable(parent)?, state: state.and_then(printable) })
    }
}

/// The text goes into other messages' headers, where a line break would start a new one.
fn printable(value: &[u8]) -> Option<String> {
    let is_printable = |byte| matches!(byte, &(b' '..=b'~'));
    let fits = (1..=MAX_LEN).contains(&value.len()) && value.iter().all(is_printable);
    fits.then(|| String::from_utf8_lossy(value).into_owned())
}
