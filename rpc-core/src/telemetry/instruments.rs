//! Handles to series in the `metrics` crate's recorder. The default of each records nothing.
#![cfg_attr(not(feature = "metrics"), allow(unused_variables))]

use std::time::Duration;

/// A label's name and value.
pub(super) type Label<'a> = (&'static str, &'a str);

/// A count that only grows.
#[derive(Clone, Debug, Default)]
pub struct Counter(#[cfg(feature = "metrics")] Option<metrics::Counter>);

/// An amount that rises and falls. It is never set, so any number of owners can share a series.
#[derive(Clone, Debug, Default)]
pub struct Gauge(#[cfg(feature = "metrics")] Option<metrics::Gauge>);

/// A response holds one through its lease, and must stay as safe to unwind as it is without metrics.
impl std::panic::RefUnwindSafe for Gauge {}

/// A distribution of durations or of sizes.
#[derive(Clone, Debug, Default)]
pub struct Histogram(#[cfg(feature = "metrics")] Option<metrics::Histogram>);

/// Counts for one in a [`Gauge`] until it is dropped.
#[derive(Debug)]
#[must_use = "the gauge falls again when this is dropped"]
pub struct Held(Gauge);

impl Counter {
    pub(super) fn register(name: &'static str, help: &'static str, labels: &[Label<'_>]) -> Self {
        Self(
            #[cfg(feature = "metrics")]
            {
                metrics::describe_counter!(name, help);
                Some(metrics::counter!(name, owned(labels)))
            },
        )
    }

    /// Adds one.
    #[inline]
    pub fn increment(&self) {
        #[cfg(feature = "metrics")]
        if let Some(counter) = &self.0 {
            counter.increment(1);
        }
    }
}

impl Gauge {
    pub(super) fn register(name: &'static str, help: &'static str, labels: &[Label<'_>]) -> Self {
        Self(
            #[cfg(feature = "metrics")]
            {
                metrics::describe_gauge!(name, help);
                Some(metrics::gauge!(name, owned(labels)))
            },
        )
    }

    /// Raises it.
    #[inline]
    pub fn add(&self, amount: usize) {
        #[cfg(feature = "metrics")]
        if let Some(gauge) = &self.0 {
            gauge.increment(amount as f64);
        }
    }

    /// Lowers it.
    #[inline]
    pub fn sub(&self, amount: usize) {
        #[cfg(feature = "metrics")]
        if let Some(gauge) = &self.0 {
            gauge.decrement(amount as f64);
        }
    }

    /// Raises it by one, for as long as the result is kept.
    #[inline]
    pub fn hold(&self) -> Held {
        self.add(1);
        Held(self.clone())
    }
}

impl Drop for Held {
    #[inline]
    fn drop(&mut self) {
        self.0.sub(1);
    }
}

impl Histogram {
    pub(super) fn of_seconds(name: &'static str, help: &'static str, labels: &[Label<'_>]) -> Self {
        Self(
            #[cfg(feature = "metrics")]
            {
                metrics::describe_histogram!(name, metrics::Unit::Seconds, help);
                Some(metrics::histogram!(name, owned(labels)))
            },
        )
    }

    pub(super) fn of_sizes(name: &'static str, help: &'static str) -> Self {
        Self(
            #[cfg(feature = "metrics")]
            {
                metrics::describe_histogram!(name, help);
                Some(metrics::histogram!(name))
            },
        )
    }

    /// Adds a duration.
    #[inline]
    pub fn record(&self, duration: Duration) {
        self.record_number(duration.as_secs_f64());
    }

    #[inline]
    pub(super) fn record_number(&self, number: f64) {
        #[cfg(feature = "metrics")]
        if let Some(histogram) = &self.0 {
            histogram.record(number);
        }
    }
}

#[cfg(feature = "metrics")]
fn owned(labels: &[Label<'_>]) -> Vec<metrics::Label> {
    labels.iter().map(|&(name, value)| metrics::Label::new(name, value.to_owned())).collect()
}
