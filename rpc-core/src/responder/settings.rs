use std::time::Duration;

use super::Builder;
use crate::describe::About;
use crate::request::Rules;
use crate::{Spans, batch};

const MIB: usize = 1024 * 1024;

/// What a responder is told besides its methods and middleware.
#[derive(Debug)]
pub(crate) struct Settings {
    pub(crate) rules: Rules,
    pub(crate) max_response_size: usize,
    pub(crate) batches: batch::Rules,
    pub(crate) max_blocking_threads: usize,
    pub(crate) timeout: Duration,
    pub(crate) spans: Spans,
    #[cfg(feature = "dto")]
    pub(crate) converter: Option<rpc_dto::Converter>,
    pub(crate) about: About,
    pub(crate) metrics: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            rules: Rules { max_size: 10 * MIB, max_batch_len: 10_000, strict: false },
            max_response_size: 50 * MIB,
            batches: batch::Rules { concurrency: 256, references: false },
            max_blocking_threads: 256,
            timeout: Duration::from_secs(60),
            spans: Spans::Full,
            #[cfg(feature = "dto")]
            converter: None,
            about: About::default(),
            metrics: false,
        }
    }
}

impl Settings {
    /// The limits under which calls would wait for ever.
    pub(super) fn mistakes(&self) -> impl Iterator<Item = String> {
        let counts = [
            ("batch_concurrency", self.batches.concurrency),
            ("max_blocking_threads", self.max_blocking_threads),
        ];
        let zeros = counts.into_iter().filter(|(_, count)| *count == 0);
        zeros.map(|(name, _)| format!("`{name}` must be at least 1"))
    }
}

/// Behaviour and limits.
impl Builder {
    /// Refuses what the specification does not allow but real clients send: no `jsonrpc` member,
    /// `"params": null`, unknown members and a byte order mark. Off by default.
    pub fn strict(mut self, strict: bool) -> Self {
        self.settings.rules.strict = strict;
        self
    }

    /// Lets a param of `"@FROM:id(key)"` take a part of another batch entry's result. Off by
    /// default, because it gives meaning to text.
    pub fn references(mut self, references: bool) -> Self {
        self.settings.batches.references = references;
        self
    }

    /// Gives `lenient` methods the rules of `converter`, for their params and their results.
    /// Other methods never use it.
    #[cfg(feature = "dto")]
    pub fn converter(mut self, converter: rpc_dto::Converter) -> Self {
        self.settings.converter = Some(converter);
        self
    }

    /// The longest message in bytes, with what references add to it. 10 MiB by default.
    pub fn max_request_size(mut self, bytes: usize) -> Self {
        self.settings.rules.max_size = bytes;
        self
    }

    /// The longest response or subscription event in bytes. 50 MiB by default.
    pub fn max_response_size(mut self, bytes: usize) -> Self {
        self.settings.max_response_size = bytes;
        self
    }

    /// The most entries that a batch may have. 10,000 by default; 0 refuses all batches.
    pub fn max_batch_len(mut self, entries: usize) -> Self {
        self.settings.rules.max_batch_len = entries;
        self
    }

    /// How many entries of one batch run at once. 256 by default; 1 makes batches sequential.
    pub fn batch_concurrency(mut self, entries: usize) -> Self {
        self.settings.batches.concurrency = entries;
        self
    }

    /// How many `blocking` calls run at once. More wait their turn. 256 by default.
    pub fn max_blocking_threads(mut self, threads: usize) -> Self {
        self.settings.max_blocking_threads = threads;
        self
    }

    /// How long a call may take, from its first wait. 60 s by default; `Duration::MAX` is no limit.
    ///
    /// Only an await can be interrupted. A sync handler runs to its end, and so does a `blocking`
    /// one, although its caller is answered on time.
    pub fn timeout(mut self, timeout: Duration) -> Self {
        self.settings.timeout = timeout;
        self
    }

    /// How much the span of each call holds. [`Spans::Full`] by default, which under a subscriber
    /// that takes `INFO` costs several times as much as a small call.
    pub fn spans(mut self, spans: Spans) -> Self {
        self.settings.spans = spans;
        self
    }
}

/// What the documents say about the API as a whole.
impl Builder {
    /// The API's name. "JSON-RPC API" by default.
    pub fn title(mut self, title: impl Into<String>) -> Self {
        self.settings.about.title = title.into();
        self
    }

    /// The API's version, such as `env!("CARGO_PKG_VERSION")`. "0.0.0" by default.
    pub fn version(mut self, version: impl Into<String>) -> Self {
        self.settings.about.version = version.into();
        self
    }

    /// An introduction to the API, in Markdown.
    pub fn description(mut self, description: impl Into<String>) -> Self {
        self.settings.about.description = description.into();
        self
    }
}
