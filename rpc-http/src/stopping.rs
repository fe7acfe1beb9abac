//! How far a server has come in giving notice of its shutdown.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use axum::response::Response;
use http::header::CONNECTION;
use http::{HeaderValue, Version};

#[derive(Debug, Default)]
pub(crate) struct Stopping {
    has_begun: AtomicBool,
    sheds_connections: AtomicBool,
}

impl Stopping {
    pub(crate) fn begin(&self) {
        self.has_begun.store(true, Relaxed);
    }

    pub(crate) fn has_begun(&self) -> bool {
        self.has_begun.load(Relaxed)
    }

    pub(crate) fn shed_connections(&self) {
        self.sheds_connections.store(true, Relaxed);
    }

    /// Makes `response` the last on its connection, if those are being shed. That is the one way to
    /// end an HTTP/1 connection that cannot cross with the client's next request.
    pub(crate) fn mark(&self, version: Version, response: &mut Response) {
        let is_upgrade = response.status().is_informational();
        if self.sheds_connections.load(Relaxed) && version <= Version::HTTP_11 && !is_upgrade {
            response.headers_mut().insert(CONNECTION, HeaderValue::from_static("close"));
        }
    }
}
