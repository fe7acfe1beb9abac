use std::sync::Arc;

use super::by_code::{ByCode, CODE};
use super::if_compiled;
use super::instruments::{Counter, Gauge, Histogram, Label};

/// Makes handles to metrics, or, if it is off, handles that record nothing. It is off by default.
///
/// A handle belongs to the recorder that is installed when it is made. Make each once and keep it,
/// and take labels' values from a fixed set.
#[derive(Clone, Debug, Default)]
pub struct Meter(Option<Arc<Shared>>);

#[derive(Debug, Default)]
struct Shared {
    refusals: ByCode<Counter>,
}

impl Meter {
    /// A meter that records whenever the `metrics` feature is on.
    pub fn on() -> Self {
        Self(cfg!(feature = "metrics").then(Arc::default))
    }

    #[inline(always)]
    fn shared(&self) -> Option<&Shared> {
        if_compiled(self.0.as_deref())
    }

    /// Whether its handles record anything.
    #[inline]
    pub fn is_on(&self) -> bool {
        self.shared().is_some()
    }

    /// A counter, which is exported as 0 from now on.
    pub fn counter(&self, name: &'static str, help: &'static str, labels: &[Label<'_>]) -> Counter {
        self.shared().map(|_| Counter::register(name, help, labels)).unwrap_or_default()
    }

    /// A gauge.
    pub fn gauge(&self, name: &'static str, help: &'static str, labels: &[Label<'_>]) -> Gauge {
        self.shared().map(|_| Gauge::register(name, help, labels)).unwrap_or_default()
    }

    /// A histogram of durations.
    pub fn seconds(
        &self,
        name: &'static str,
        help: &'static str,
        labels: &[Label<'_>],
    ) -> Histogram {
        self.shared().map(|_| Histogram::of_seconds(name, help, labels)).unwrap_or_default()
    }

    /// The open connections of a transport, such as `http`.
    pub fn connections(&self, transport: &'static str) -> Gauge {
        self.gauge("rpc.server.connections", "Open connections.", &[("transport", transport)])
    }

    /// What a transport holds against its memory budget.
    pub fn buffered_bytes(&self, transport: &'static str) -> Gauge {
        let help = "Bytes of messages that are held against the memory budget.";
        self.gauge("rpc.server.buffered_bytes", help, &[("transport", transport)])
    }

    pub(crate) fn subscriptions(&self) -> Gauge {
        self.gauge("rpc.server.subscriptions", "Open subscriptions.", &[])
    }

    /// Counts a message or a batch's entry that was answered with `code` and never became a call.
    #[cold]
    pub fn refused(&self, code: i32) {
        let Some(shared) = self.shared() else { return };
        let register = |code: &str| {
            let help = "Messages and batch entries that were turned away before they became calls.";
            Counter::register("rpc.server.refusals", help, &[(CODE, code)])
        };
        shared.refusals.with(code, register, Counter::increment);
    }
}
