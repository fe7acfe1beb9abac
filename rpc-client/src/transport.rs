//! The seam for whatever carries one message and brings back its reply.

use std::fmt;
use std::time::Duration;

use http::HeaderMap;
use rpc_core::async_trait;

use crate::error::Error;

/// Carries one message at a time, as HTTP does. Give it to
/// [`Builder::transport`](crate::Builder::transport).
///
/// The client writes the message, keeps the time limit, and reads the reply. This is the way to use
/// an HTTP client of your own, with its proxies, HTTP/2 or middleware.
///
/// ```
/// use rpc_method::Responder;
/// use rpc_method::client::{Call, Client, Error, Message, Transport, async_trait};
///
/// struct Direct(Responder);
///
/// #[async_trait]
/// impl Transport for Direct {
///     async fn send(&self, message: Message) -> Result<Vec<u8>, Error> {
///         Ok(self.0.respond(message.into_bytes()).await.into_bytes().unwrap_or_default())
///     }
/// }
///
/// # #[tokio::main] async fn main() -> Result<(), Box<dyn std::error::Error>> {
/// let client = Client::builder().transport(Direct(Responder::empty().build()?));
/// assert_eq!(client.call(Call::<String>::new("ping")).await?, "PONG");
/// # Ok(()) }
/// ```
#[async_trait]
pub trait Transport: Send + Sync + 'static {
    /// Sends the message once, and gives the bytes of its reply, whatever status they came under.
    /// A notification's may be empty. The future is dropped if the call is, or times out.
    ///
    /// # Errors
    ///
    /// [`Error::not_sent`] if nothing can have reached the server, else [`Error::outcome_unknown`].
    async fn send(&self, message: Message) -> Result<Vec<u8>, Error>;
}

/// A request, a notification or a batch for a [`Transport`] to send.
pub struct Message {
    pub(crate) json: String,
    pub(crate) headers: HeaderMap,
    pub(crate) expects_reply: bool,
    pub(crate) max_response_size: usize,
    pub(crate) timeout: Duration,
}

impl Message {
    /// The JSON.
    pub fn into_bytes(self) -> Vec<u8> {
        self.json.into_bytes()
    }

    /// The token as `authorization`, the client's own headers, and the current trace. Names are in
    /// lower case, and values are printable ASCII.
    pub fn headers(&self) -> impl Iterator<Item = (&str, &str)> {
        self.headers.iter().filter_map(|(name, value)| Some((name.as_str(), value.to_str().ok()?)))
    }

    /// Whether it has a call. A notification gets no reply.
    pub fn expects_reply(&self) -> bool {
        self.expects_reply
    }

    /// The client refuses a reply of more bytes than this, so stop reading one that grows past it.
    pub fn max_response_size(&self) -> usize {
        self.max_response_size
    }

    /// How long the client waits.
    pub fn timeout(&self) -> Duration {
        self.timeout
    }
}

impl fmt::Debug for Message {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Message").field("bytes", &self.json.len()).finish_non_exhaustive()
    }
}
