//! What a worker counts, besides the calls that its responder counts.

use rpc_callback::Deliveries;
use rpc_core::{Counter, Meter};

use crate::queue::streams::Stage;

pub(super) struct Metrics {
    pub(super) deliveries: Deliveries,
    dead_calls: Counter,
    dead_responses: Counter,
}

impl Metrics {
    pub(super) fn new(meter: &Meter, queue: &str) -> Self {
        let help = "Deferred calls and responses that were given up, and kept as dead letters.";
        let [dead_calls, dead_responses] = [Stage::Calls, Stage::Responses].map(|stage| {
            let labels = [("queue", queue), ("stage", &stage.to_string())];
            meter.counter("rpc.queue.dead_letters", help, &labels)
        });
        Self { deliveries: Deliveries::new(meter), dead_calls, dead_responses }
    }

    pub(super) fn dead_letters(&self, from: Stage) -> &Counter {
        if from == Stage::Calls { &self.dead_calls } else { &self.dead_responses }
    }
}
