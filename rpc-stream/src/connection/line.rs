//! The seam by which `rpc-client` makes this end's own calls on a connection.

use std::any::Any;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::task::{self, Poll};
use std::{fmt, io};

use futures_util::task::AtomicWaker;

/// This end's calls, as the loop sees them.
pub trait Outbound: Any + Send + Sync {
    /// The next message. It is asked for only when it can be written at once.
    fn poll_message(&self, task: &mut task::Context<'_>) -> Poll<Vec<u8>>;

    /// Hears that a reply to one of the peer's calls is being written.
    fn replying(&self);

    /// Hears that every message so far has been written.
    fn flushed(&self);

    /// Whether a reply is awaited, for which reading must go on.
    fn is_waiting(&self) -> bool;

    /// Is offered each message before the responder. Gives whether it has taken it.
    fn claim(&self, message: &[u8]) -> bool;

    /// Likewise for one that was too long to keep.
    fn claim_oversized(&self) -> bool;

    /// Hears that no more messages will come, maybe more than once.
    fn input_ended(&self, cause: Option<&io::Error>);

    /// Hears that none will be written either, maybe more than once.
    fn closed(&self, cause: Option<&io::Error>);
}

/// Is in the context of every call on a connection. Until it is given an [`Outbound`], it costs the
/// loop next to nothing.
#[derive(Clone, Default)]
pub struct Line(Arc<Shared>);

#[derive(Default)]
struct Shared {
    outbound: OnceLock<Arc<dyn Outbound>>,
    /// Is held while `outbound` is set, so that one that comes late misses nothing.
    stage: Mutex<Stage>,
    serving: AtomicWaker,
}

#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
enum Stage {
    #[default]
    Open,
    InputEnded,
    Closed,
}

impl Line {
    /// The connection's outbound, which `make` makes if it has none. `None` if it is no `O`.
    pub fn outbound<O: Outbound>(&self, make: impl FnOnce() -> Arc<O>) -> Option<Arc<O>> {
        let outbound = self.0.outbound.get().unwrap_or_else(|| self.attach(make()));
        Arc::<dyn Any + Send + Sync>::downcast(outbound.clone()).ok()
    }

    pub(super) fn attach(&self, outbound: Arc<dyn Outbound>) -> &Arc<dyn Outbound> {
        let stage = self.stage();
        let outbound = self.0.outbound.get_or_init(|| outbound);
        stage.tell(&**outbound, None);
        self.0.serving.wake();
        outbound
    }

    pub(super) fn get(&self) -> Option<&dyn Outbound> {
        self.0.outbound.get().map(|outbound| &**outbound)
    }

    /// Like `get`, and wakes the task when there comes to be one.
    pub(super) fn watch(&self, task: &task::Context<'_>) -> Option<&dyn Outbound> {
        self.get().or_else(|| {
            self.0.serving.register(task.waker());
            self.get()
        })
    }

    pub(super) fn end_input(&self, cause: Option<&io::Error>) {
        self.advance(Stage::InputEnded, cause);
    }

    pub(super) fn close(&self, cause: Option<&io::Error>) {
        self.advance(Stage::Closed, cause);
        // A context that outlives the connection should not keep its task's memory.
        self.0.serving.take();
    }

    fn advance(&self, next: Stage, cause: Option<&io::Error>) {
        let mut stage = self.stage();
        if next > *stage {
            *stage = next;
            self.get().inspect(|outbound| next.tell(*outbound, cause));
        }
    }

    fn stage(&self) -> MutexGuard<'_, Stage> {
        self.0.stage.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Stage {
    fn tell(self, outbound: &dyn Outbound, cause: Option<&io::Error>) {
        match self {
            Self::Open => {}
            Self::InputEnded => outbound.input_ended(cause),
            Self::Closed => outbound.closed(cause),
        }
    }
}

impl fmt::Debug for Line {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Line").finish_non_exhaustive()
    }
}

/// The loop's own hold on the line, which closes it however the loop ends.
#[derive(Default)]
pub(super) struct Held(pub(super) Line);

impl Drop for Held {
    fn drop(&mut self) {
        self.0.close(None);
    }
}
