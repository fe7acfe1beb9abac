//! The spans and the warnings of all tests. Each looks for its own, by a trace id or a name.

use std::io::{self, Write};
use std::sync::{LazyLock, Mutex};

use opentelemetry::trace::TracerProvider;
use opentelemetry_sdk::trace::{InMemorySpanExporter, SdkTracerProvider, SpanData};
use tracing_subscriber::filter::LevelFilter;
use tracing_subscriber::prelude::*;

pub(crate) struct Observer {
    spans: InMemorySpanExporter,
}

static LOG: Mutex<Vec<u8>> = Mutex::new(Vec::new());

struct Log;

impl Write for Log {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        LOG.lock().unwrap().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Starts to observe, for the whole process, since deferred calls run on threads of their own.
pub(crate) fn observer() -> &'static Observer {
    static OBSERVER: LazyLock<Observer> = LazyLock::new(|| {
        let spans = InMemorySpanExporter::default();
        let provider = SdkTracerProvider::builder().with_simple_exporter(spans.clone()).build();
        let traces = tracing_opentelemetry::layer().with_tracer(provider.tracer("tests"));
        let lines = tracing_subscriber::fmt::layer().with_writer(|| Log);
        let layers = traces.and_then(lines.with_ansi(false).with_filter(LevelFilter::WARN));
        tracing_subscriber::registry().with(LevelFilter::INFO).with(layers).init();
        Observer { spans }
    });
    &OBSERVER
}

impl Observer {
    /// Whether one line of the log has all of `words`.
    pub(crate) fn warned(&self, words: &[&str]) -> bool {
        let log = LOG.lock().unwrap();
        String::from_utf8_lossy(&log).lines().any(|line| words.iter().all(|it| line.contains(it)))
    }

    /// The spans of a trace that have ended.
    pub(crate) fn trace(&self, id: &str) -> Vec<SpanData> {
        let mut spans = self.spans.get_finished_spans().unwrap();
        spans.retain(|span| span.span_context.trace_id().to_string() == id);
        spans
    }
}
