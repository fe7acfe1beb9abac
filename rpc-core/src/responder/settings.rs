use std::time::Duration;

use crate::describe::About;
use crate::request::Rules;
use crate::telemetry::Meter;

const MIB: usize = 1024 * 1024;

/// What a responder is told besides its methods and middleware.
#[derive(Debug)]
pub(crate) struct Settings {
    pub(crate) rules: Rules,
    pub(crate) max_response_size: usize,
    pub(crate) batch_concurrency: usize,
    pub(crate) max_blocking_threads: usize,
    pub(crate) timeout: Duration,
    pub(crate) references: bool,
    #[cfg(feature = "dto")]
    pub(crate) converter: Option<rpc_dto::Converter>,
    pub(crate) about: About,
    pub(crate) meter: Meter,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            rules: Rules { max_size: 10 * MIB, max_batch_len: 10_000, strict: false },
            max_response_size: 50 * MIB,
            batch_concurrency: 256,
            max_blocking_threads: 256,
            timeout: Duration::from_secs(60),
            references: false,
            #[cfg(feature = "dto")]
            converter: None,
            about: About::default(),
            meter: Meter::default(),
        }
    }
}

impl Settings {
    /// The limits under which calls would wait for ever.
    pub(super) fn mistakes(&self) -> impl Iterator<Item = String> {
        let counts = [
            ("batch_concurrency", self.batch_concurrency),
            ("max_blocking_threads", self.max_blocking_threads),
        ];
        let zeros = counts.into_iter().filter(|(_, count)| *count == 0);
        zeros.map(|(name, _)| format!("`{name}` must be at least 1"))
    }
}
