//! A call's reports on how far it has come.

use std::collections::VecDeque;
use std::pin::Pin;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::{self, Poll, Waker};

use futures_util::Stream;
use rpc_core::{Context, Id};
use serde::Serialize;

/// How many reports wait for a host that is slow to read. Then the oldest are dropped.
const BACKLOG: usize = 64;

/// How far a call has come.
///
/// ```
/// use rpc_method::mcp::Progress;
/// use rpc_method::{Context, rpc_method};
///
/// #[rpc_method("import", tool)]
/// async fn import(#[context] context: &Context, rows: u32) {
///     for row in 1..=rows {
///         # tokio::task::yield_now().await; /*
///         store(row).await;
///         # */
///         Progress::new(row).total(rows).message("Importing").report(context);
///     }
/// }
/// ```
#[derive(Clone, Debug, Serialize)]
#[must_use = "it does nothing until it is reported"]
pub struct Progress {
    progress: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    total: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    message: Option<String>,
}

impl Progress {
    /// This much is done, in any unit.
    pub fn new(done: impl Into<f64>) -> Self {
        Self { progress: done.into(), total: None, message: None }
    }

    /// How much there is to do in all.
    pub fn total(mut self, total: impl Into<f64>) -> Self {
        self.total = Some(total.into()).filter(|total| total.is_finite());
        self
    }

    /// What is going on, for a person to read.
    pub fn message(mut self, message: impl Into<String>) -> Self {
        self.message = Some(message.into());
        self
    }

    /// Sends it to the host. It never waits, and may be called from any thread.
    ///
    /// It does nothing if the caller has not asked for progress, if the call is over, or if no more
    /// is done than at the last report. A sync method's reports leave when it returns, unless it is
    /// `blocking`.
    pub fn report(self, context: &Context) {
        if let Some(reports) = context.get::<Reports>() {
            reports.add(self);
        }
    }
}

/// The stream of one call's notifications. Clones share it.
#[derive(Clone)]
pub(crate) struct Reports(Arc<Mutex<Queue>>);

struct Queue {
    token: Id<'static>,
    waiting: VecDeque<Vec<u8>>,
    done: f64,
    is_closed: bool,
    reader: Option<Waker>,
}

impl Reports {
    pub(crate) fn new(token: Id<'static>) -> Self {
        let (waiting, done) = (VecDeque::new(), f64::NEG_INFINITY);
        Self(Arc::new(Mutex::new(Queue { token, waiting, done, is_closed: false, reader: None })))
    }

    #[cfg(feature = "http")]
    pub(crate) fn is_empty(&self) -> bool {
        self.queue().waiting.is_empty()
    }

    /// Ends the stream, after what is waiting and then `last`.
    pub(crate) fn close(&self, last: Option<Vec<u8>>) {
        let mut queue = self.queue();
        queue.is_closed = true;
        queue.push(last);
    }

    fn add(&self, progress: Progress) {
        let mut queue = self.queue();
        if queue.is_closed || !progress.progress.is_finite() || progress.progress <= queue.done {
            return;
        }
        queue.done = progress.progress;
        if queue.waiting.len() == BACKLOG {
            queue.waiting.pop_front();
        }
        let notification = notification(&queue.token, progress);
        queue.push(notification);
    }

    fn queue(&self) -> MutexGuard<'_, Queue> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Queue {
    fn push(&mut self, message: Option<Vec<u8>>) {
        self.waiting.extend(message);
        if let Some(reader) = self.reader.take() {
            reader.wake();
        }
    }
}

impl Stream for Reports {
    type Item = Vec<u8>;

    fn poll_next(self: Pin<&mut Self>, task: &mut task::Context<'_>) -> Poll<Option<Vec<u8>>> {
        let mut queue = self.queue();
        if queue.waiting.is_empty() && !queue.is_closed {
            queue.reader = Some(task.waker().clone());
            return Poll::Pending;
        }
        Poll::Ready(queue.waiting.pop_front())
    }
}

fn notification(token: &Id<'_>, progress: Progress) -> Option<Vec<u8>> {
    #[derive(Serialize)]
    struct Params<'a> {
        #[serde(rename = "progressToken")]
        token: &'a Id<'a>,
        #[serde(flatten)]
        progress: Progress,
    }
    let params = serde_json::to_string(&Params { token, progress }).ok()?;
    Some(
        format!(r#"{{"jsonrpc":"2.0","method":"notifications/progress","params":{params}}}"#)
            .into(),
    )
}
