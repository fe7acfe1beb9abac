//! The keys that hold on every transport: behaviour, limits and callables.

use std::time::Duration;

use rpc_core::{Builder, Spans};

#[cfg(feature = "rate-limit")]
use super::rate_limit::RateLimitKeys;
use super::{Sections, set};
use crate::error::{Place, Result};
use crate::field::{Field, scalar};
use crate::names::CALLABLE;

#[derive(Clone, Default)]
pub(crate) struct ResponderKeys {
    strict: Option<bool>,
    references: Option<bool>,
    spans: Option<Spans>,
    max_request_size: Option<usize>,
    max_response_size: Option<usize>,
    max_batch_len: Option<usize>,
    batch_concurrency: Option<usize>,
    max_blocking_threads: Option<usize>,
    timeout: Option<Duration>,
    callables: Vec<Callable>,
    #[cfg(feature = "metrics")]
    metrics: Option<bool>,
    #[cfg(feature = "rate-limit")]
    rate_limit: Option<RateLimitKeys>,
}

impl ResponderKeys {
    pub(crate) fn read(sections: &Sections<'_>) -> Result<Self> {
        let Sections { root, limits, .. } = sections;
        Ok(Self {
            strict: root.parse("strict", scalar::switch)?,
            references: root.parse("references", scalar::switch)?,
            spans: root.parse("spans", spans)?,
            max_request_size: limits.parse("max_request_size", scalar::size)?,
            max_response_size: limits.parse("max_response_size", scalar::size)?,
            max_batch_len: limits.parse("max_batch_len", scalar::count)?,
            batch_concurrency: limits.parse("batch_concurrency", scalar::positive_count)?,
            max_blocking_threads: limits.parse("max_blocking_threads", scalar::positive_count)?,
            timeout: limits.parse("timeout", scalar::positive_duration)?,
            callables: root
                .items("callables")?
                .iter()
                .map(Callable::read)
                .collect::<Result<_>>()?,
            #[cfg(feature = "metrics")]
            metrics: root.parse("metrics", scalar::switch)?,
            #[cfg(feature = "rate-limit")]
            rate_limit: RateLimitKeys::read(sections)?,
        })
    }

    pub(crate) fn apply(&self, mut builder: Builder) -> Builder {
        builder = set(builder, self.strict, Builder::strict);
        builder = set(builder, self.references, Builder::references);
        builder = set(builder, self.spans, Builder::spans);
        builder = set(builder, self.max_request_size, Builder::max_request_size);
        builder = set(builder, self.max_response_size, Builder::max_response_size);
        builder = set(builder, self.max_batch_len, Builder::max_batch_len);
        builder = set(builder, self.batch_concurrency, Builder::batch_concurrency);
        builder = set(builder, self.max_blocking_threads, Builder::max_blocking_threads);
        builder = set(builder, self.timeout, Builder::timeout);
        for Callable { name, path, place } in &self.callables {
            builder = builder.expose_at(name, path, place);
        }
        #[cfg(feature = "metrics")]
        let builder = set(builder, self.metrics, Builder::metrics);
        #[cfg(feature = "rate-limit")]
        let builder = set(builder, self.rate_limit.as_ref(), |it, limit| limit.apply(it));
        builder
    }
}

fn spans(text: &str) -> Result<Spans, &'static str> {
    match text.to_ascii_lowercase().as_str() {
        "full" => Ok(Spans::Full),
        "brief" => Ok(Spans::Brief),
        "none" => Ok(Spans::None),
        _ => Err("full, brief or none"),
    }
}

#[derive(Clone)]
struct Callable {
    name: String,
    path: String,
    /// Only `build` can tell whether the path leads anywhere, and it reports this.
    place: Place,
}

impl Callable {
    fn read(item: &Field<'_>) -> Result<Self> {
        let entry = item.section(CALLABLE)?;
        let (name, callable) = (entry.require("name")?, entry.require("callable")?);
        Ok(Self {
            name: name.parse(scalar::name)?,
            path: callable.parse(scalar::name)?,
            place: item.place.on_line(callable.line()),
        })
    }
}
