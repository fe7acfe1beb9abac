//! The endpoint's own metrics, which are looked up once.

use rpc_core::{Gauge, Meter};

#[derive(Clone, Debug)]
pub(crate) struct Gauges {
    pub(crate) connections: Gauge,
    #[cfg(feature = "websocket")]
    pub(crate) websockets: Gauge,
}

impl Gauges {
    pub(crate) fn new(meter: &Meter) -> Self {
        Self {
            connections: meter.connections("http"),
            #[cfg(feature = "websocket")]
            websockets: meter.connections("websocket"),
        }
    }
}
