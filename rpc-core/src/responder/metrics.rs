//! Turns a responder's metrics on.

use crate::Responder;
use crate::telemetry::Meter;

#[cfg(feature = "metrics")]
impl crate::Builder {
    /// Records the metrics of this responder, and of the transports that serve it, with the
    /// [`metrics`](::metrics) crate. Off by default.
    ///
    /// Install the recorder first: handles are looked up once, and belong to the recorder of that
    /// moment.
    pub fn metrics(mut self, on: bool) -> Self {
        self.settings.meter = if on { Meter::on() } else { Meter::default() };
        self
    }
}

impl Responder {
    /// What the transports make their own metrics with.
    #[doc(hidden)]
    #[inline]
    pub fn meter(&self) -> &Meter {
        &self.inner.settings.meter
    }
}
