//! What a server tells its operator's tools: metrics, and the trace that a call is a part of.
//!
//! All of it is there with or without the `metrics` and `opentelemetry` features, and without them
//! does nothing. So neither the rest of the core nor a transport needs a `cfg` or a feature.

mod by_code;
mod calls;
mod instruments;
mod meter;
#[cfg(feature = "opentelemetry")]
mod open_telemetry;
mod trace_parent;

pub(crate) use calls::{CallMeter, Timer};
pub use instruments::{Counter, Gauge, Held, Histogram};
pub use meter::Meter;
pub use trace_parent::TraceParent;

/// Lets the compiler see that there are no handles without the feature, and drop the code for them.
#[inline(always)]
fn if_compiled<T>(handles: Option<T>) -> Option<T> {
    if cfg!(feature = "metrics") { handles } else { None }
}
