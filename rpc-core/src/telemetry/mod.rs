//! What a server tells its operator's tools: metrics, and the trace that a call is a part of.
//!
//! All of it is there with or without the `metrics` and `opentelemetry` features, and without them
//! does nothing. So neither the rest of the core nor a transport needs a `cfg` or a feature.

mod by_code;
mod instruments;
mod meter;
#[cfg(feature = "opentelemetry")]
mod open_telemetry;
mod trace_parent;

pub use instruments::{Counter, Gauge, Held, Histogram};
pub use meter::Meter;
pub use trace_parent::TraceParent;
