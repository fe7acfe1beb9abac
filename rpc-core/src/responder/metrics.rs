//! Turns a responder's metrics on, and lets transports add to them.

use crate::telemetry::Meter;
use crate::{Error, Request, Responder, Response};

#[cfg(feature = "metrics")]
impl crate::Builder {
    /// Records the metrics of this responder, and of the transports that serve it, with the
    /// [`metrics`](::metrics) crate. Off by default.
    ///
    /// Install the recorder before you [`build`](Self::build): handles are looked up once, and
    /// belong to the recorder of that moment.
    pub fn metrics(mut self, on: bool) -> Self {
        self.settings.metrics = on;
        self
    }
}

impl Responder {
    /// What the transports make their own metrics with.
    #[doc(hidden)]
    #[inline]
    pub fn meter(&self) -> &Meter {
        &self.inner.dispatcher.meter
    }

    /// Answers as [`Request::refuse`] does, and counts the message among the refusals.
    #[doc(hidden)]
    pub fn refuse(&self, request: &Request<'_>, error: Error) -> Response {
        self.meter().refused(error.code());
        request.refuse(error)
    }
}
