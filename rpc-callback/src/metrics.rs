//! Counts the tries to deliver a response.

use rpc_core::{Counter, Meter};

/// The series of `rpc.callback.deliveries`, which direct and queued deliveries share.
#[derive(Clone, Debug)]
pub struct Deliveries {
    /// The receiver took the response.
    pub delivered: Counter,
    /// The try failed, and another will follow.
    pub retried: Counter,
    /// The try failed, and was the last.
    pub failed: Counter,
}

impl Deliveries {
    /// Looks the handles up.
    pub fn new(meter: &Meter) -> Self {
        let help = "Tries to deliver a response to its callback URL.";
        let [delivered, retried, failed] = ["delivered", "retried", "failed"]
            .map(|outcome| meter.counter("rpc.callback.deliveries", help, &[("outcome", outcome)]));
        Self { delivered, retried, failed }
    }
}
