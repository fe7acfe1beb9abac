//! How many calls run, how long each takes and how it ends.

use std::sync::OnceLock;
use std::time::Instant;

use super::by_code::{ByCode, CODE, OTHER};
use super::instruments::{Gauge, Histogram, Label};
use super::{Meter, if_compiled};
use crate::Error;

/// The handles for one responder's calls.
#[derive(Debug)]
pub(crate) struct CallMeter(Option<Box<Handles>>);

#[derive(Debug)]
struct Handles {
    methods: foldhash::HashMap<Box<str>, Durations>,
    /// Stands for every name that is not the responder's, since callers choose those.
    unknown: Durations,
    active: Gauge,
    batch_sizes: Histogram,
}

/// A method's histograms. Each is made when first needed, so an unused method exports nothing.
#[derive(Debug, Default)]
struct Durations {
    method: Box<str>,
    succeeded: OnceLock<Histogram>,
    failed: ByCode<Histogram>,
}

/// A call in flight. One that is dropped before it is [stopped](Self::stop) counts as cancelled.
#[must_use]
pub(crate) struct Timer<'a>(Option<Running<'a>>);

struct Running<'a> {
    durations: &'a Durations,
    active: &'a Gauge,
    since: Instant,
}

impl CallMeter {
    pub(crate) fn new<'a>(meter: &Meter, methods: impl Iterator<Item = &'a str>) -> Self {
        let durations = |method: &str| Durations { method: method.into(), ..Durations::default() };
        Self(meter.is_on().then(|| {
            Box::new(Handles {
                methods: methods.map(|name| (name.into(), durations(name))).collect(),
                unknown: durations(OTHER),
                active: Gauge::register("rpc.server.active_calls", "Calls in flight.", &[]),
                batch_sizes: Histogram::of_sizes("rpc.server.batch.size", "Entries in a batch."),
            })
        }))
    }

    #[inline(always)]
    pub(crate) fn start(&self, method: &str) -> Timer<'_> {
        Timer(if_compiled(self.0.as_deref()).map(|handles| handles.start(method)))
    }

    #[inline]
    pub(crate) fn batch_of(&self, entries: usize) {
        if let Some(handles) = if_compiled(self.0.as_deref()) {
            handles.batch_sizes.record_number(entries as f64);
        }
    }
}

impl Handles {
    fn start(&self, method: &str) -> Running<'_> {
        self.active.add(1);
        let durations = self.methods.get(method).unwrap_or(&self.unknown);
        Running { durations, active: &self.active, since: Instant::now() }
    }
}

impl Timer<'_> {
    /// `code` is that of the error which the call is answered with.
    #[inline(always)]
    pub(crate) fn stop(mut self, code: Option<i32>) {
        if let Some(running) = if_compiled(self.0.take()) {
            running.end(code);
        }
    }
}

impl Drop for Timer<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        if let Some(running) = if_compiled(self.0.as_ref()) {
            running.end(Some(Error::CANCELLED));
        }
    }
}

impl Running<'_> {
    fn end(&self, code: Option<i32>) {
        let (durations, elapsed) = (self.durations, self.since.elapsed());
        self.active.sub(1);
        match code {
            None => durations.succeeded.get_or_init(|| durations.register(&[])).record(elapsed),
            Some(code) => durations.failed.with(
                code,
                |code| durations.register(&[(CODE, code), ("error.type", code)]),
                |histogram| histogram.record(elapsed),
            ),
        }
    }
}

impl Durations {
    #[cold]
    fn register(&self, failure: &[Label<'_>]) -> Histogram {
        let call: &[_] = &[("rpc.system.name", "jsonrpc"), ("rpc.method", &*self.method)];
        let help = "How long calls took, with their middleware.";
        Histogram::of_seconds("rpc.server.call.duration", help, &[call, failure].concat())
    }
}
