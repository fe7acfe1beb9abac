//! One call's callback: from its param to a POST.

use std::fmt;
use std::time::SystemTime;

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use bytes::Bytes;
use reqwest::header::CONTENT_TYPE;
use ring::rand::{SystemRandom, generate};
use rpc_core::{Error, SingleRequest, TraceParent};
use serde_json::Value;
use tracing::Instrument;
use tracing::field::Empty;
use url::Url;

use crate::{Callbacks, DeliveryError};

/// An allowed URL that one response is to go to, and the id that all tries to send it share.
#[derive(Clone)]
pub struct Callback {
    settings: Callbacks,
    id: String,
    written: String,
    url: Url,
    parent: Option<TraceParent>,
}

/// The steps of a delivery, for a queue that takes them at different times.
impl Callbacks {
    /// Takes [`PARAM`](Self::PARAM) out of `request`, and gives its callback a new id.
    ///
    /// # Errors
    ///
    /// -32602 if the param is missing, or is no allowed URL.
    pub fn accept(&self, request: &mut SingleRequest<'_>) -> Result<Callback, Error> {
        let Some(Value::String(url)) = request.remove_param(Self::PARAM)? else {
            return Err(Error::invalid_param(Self::PARAM, "expected a URL, as a string"));
        };
        let random = generate::<[u8; 18]>(&SystemRandom::new())
            .map_err(|_| Error::internal("the system gave no random bytes for a delivery id"))?;
        self.resume(&format!("msg_{}", URL_SAFE_NO_PAD.encode(random.expose())), &url)
    }

    /// Makes a callback again from its stored [`id`](Callback::id) and [`url`](Callback::url).
    ///
    /// # Errors
    ///
    /// -32602 if the URL is not allowed, although it may have been when it was stored.
    pub fn resume(&self, id: &str, url: &str) -> Result<Callback, Error> {
        let parsed =
            self.origins.admit(url).map_err(|why| Error::invalid_param(Self::PARAM, why))?;
        Ok(Callback {
            settings: self.clone(),
            id: id.to_owned(),
            written: url.to_owned(),
            url: parsed,
            parent: None,
        })
    }
}

impl Callback {
    /// The `webhook-id` header, by which a receiver drops repeats. It holds only ASCII letters,
    /// digits, `_` and `-`.
    pub fn id(&self) -> &str {
        &self.id
    }

    /// The URL as the caller wrote it. It may hold the receiver's token, so keep it out of logs.
    pub fn url(&self) -> &str {
        &self.written
    }

    /// Makes each try a part of this trace, where the current span is not in it.
    #[must_use]
    #[doc(hidden)]
    pub fn trace_parent(mut self, parent: Option<TraceParent>) -> Self {
        self.parent = parent;
        self
    }

    /// Tries once to POST `response`, which is JSON, in the span `rpc.callback`. A failure is logged.
    ///
    /// # Errors
    ///
    /// Unless the receiver answers with a 2xx status in time.
    ///
    /// # Panics
    ///
    /// Outside a tokio runtime.
    pub async fn deliver(&self, response: &[u8]) -> Result<(), DeliveryError> {
        let (id, origin) = (self.id(), self.origin());
        let span = tracing::info_span!(
            "rpc.callback",
            otel.kind = "client",
            otel.status_code = Empty,
            id,
            origin,
        );
        if let Some(parent) = &self.parent {
            parent.adopt(&span);
        }
        let posting = self.post(Bytes::copy_from_slice(response)).instrument(span.clone());
        posting.await.inspect_err(|error| {
            span.record("otel.status_code", "error");
            tracing::warn!(id, origin, why = error.to_string(), "a delivery failed");
        })
    }

    async fn post(&self, body: Bytes) -> Result<(), DeliveryError> {
        let Callbacks { client, secrets, try_timeout, .. } = &self.settings;
        let timestamp = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs();
        let mut request = client
            .post(self.url.clone())
            .header(CONTENT_TYPE, "application/json")
            .header("webhook-id", &self.id)
            .header("webhook-timestamp", timestamp);
        if !secrets.is_empty() {
            let signatures = secrets.iter().map(|secret| secret.sign(&self.id, timestamp, &body));
            request = request.header("webhook-signature", Vec::from_iter(signatures).join(" "));
        }
        let trace = TraceParent::current().or_else(|| self.parent.clone());
        for (name, value) in trace.iter().flat_map(TraceParent::headers) {
            request = request.header(name, value);
        }
        // The status says it all. The reply's body is never read, so it may well be endless.
        match tokio::time::timeout(*try_timeout, request.body(body).send()).await {
            Ok(Ok(reply)) if reply.status().is_success() => Ok(()),
            Ok(Ok(reply)) => Err(DeliveryError::answered(&reply)),
            Ok(Err(error)) => Err(DeliveryError::unreachable(error)),
            Err(_) => Err(DeliveryError::timed_out(*try_timeout)),
        }
    }

    fn origin(&self) -> String {
        self.url.origin().ascii_serialization()
    }
}

impl fmt::Debug for Callback {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Callback")
            .field("id", &self.id)
            .field("origin", &self.origin())
            .finish_non_exhaustive()
    }
}
