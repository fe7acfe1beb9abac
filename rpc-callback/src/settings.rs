//! Where responses may go, and how they are sent.

use std::fmt;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use crate::SetupError;
use crate::client::Client;
use crate::metrics::Deliveries;
use crate::origins::Origins;
use crate::signature::Secret;

/// The middleware that acts on `$rpc.callback`. It is cheap to clone.
///
/// However it is ordered among other middleware, it runs outside them, so it delivers the response
/// that they made. The call's time limit does not cover the delivery.
#[derive(Clone)]
#[must_use]
pub struct Callbacks {
    pub(crate) origins: Arc<Origins>,
    pub(crate) secrets: Arc<Vec<Secret>>,
    pub(crate) client: Client,
    pub(crate) tries: u32,
    pub(crate) try_timeout: Duration,
    pub(crate) max_retry_after: Duration,
    /// Made at the first delivery, by the meter of the responder that holds this clone.
    pub(crate) deliveries: OnceLock<Deliveries>,
}

impl Callbacks {
    /// The name of the param that holds the URL.
    pub const PARAM: &str = "$rpc.callback";

    /// Lets responses go to these origins, such as `https://hooks.example.com:8443`, and no others.
    ///
    /// # Errors
    ///
    /// If one is not `http` or `https`, or has a path, a query, user info or a wildcard.
    pub fn allow(origins: impl IntoIterator<Item = impl AsRef<str>>) -> Result<Self, SetupError> {
        let origins = Origins::parse(origins)?;
        Ok(Self {
            client: Client::new(origins.has_https())?,
            origins: Arc::new(origins),
            secrets: Arc::default(),
            // With the usual pauses between them, these tries end within 15 s.
            tries: 3,
            try_timeout: Duration::from_millis(4500),
            max_retry_after: Duration::from_secs(10),
            deliveries: OnceLock::new(),
        })
    }

    /// Signs deliveries as [Standard Webhooks](https://www.standardwebhooks.com) specifies.
    ///
    /// Each secret that is added gives one more signature, so that receivers can move from an old
    /// secret to a new one at their own pace.
    ///
    /// # Errors
    ///
    /// Unless `secret` is at least 24 bytes in base64, after an optional `whsec_`.
    pub fn secret(mut self, secret: impl AsRef<str>) -> Result<Self, SetupError> {
        Arc::make_mut(&mut self.secrets).push(Secret::parse(secret.as_ref())?);
        Ok(self)
    }

    /// Trusts the certificate authorities in `pem`, besides the system's.
    ///
    /// # Errors
    ///
    /// If `pem` holds no certificate, or a broken one.
    pub fn root_certificates(mut self, pem: impl AsRef<[u8]>) -> Result<Self, SetupError> {
        self.client = self.client.trusting(pem.as_ref())?;
        Ok(self)
    }

    /// How often a delivery is tried before the response is handed back. 3 by default, and at
    /// least 1.
    ///
    /// The pause between tries starts at 250 ms and doubles, up to 4 s.
    pub fn tries(mut self, tries: u32) -> Self {
        self.tries = tries.max(1);
        self
    }

    /// How long one try may take, from connecting to the receiver's status. 4.5 s by default.
    pub fn try_timeout(mut self, timeout: Duration) -> Self {
        self.try_timeout = timeout;
        self
    }

    /// The longest pause that a receiver gets by asking for it in `Retry-After`. 10 s by default,
    /// since the caller waits for its receipt. Zero ignores the header.
    pub fn max_retry_after(mut self, pause: Duration) -> Self {
        self.max_retry_after = pause;
        self
    }
}

impl fmt::Debug for Callbacks {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Callbacks")
            .field("origins", &self.origins)
            .field("signed", &!self.secrets.is_empty())
            .field("tries", &self.tries)
            .field("try_timeout", &self.try_timeout)
            .field("max_retry_after", &self.max_retry_after)
            .finish_non_exhaustive()
    }
}
