use std::time::{Duration, Instant};

use tokio::task::coop;

/// Enough to share one write among many messages.
const MESSAGES: usize = 128;
/// Keeps slow sync handlers from holding back the replies that are ready.
const TIME: Duration = Duration::from_millis(1);

/// How much one step of the loop may do before the other steps, and other tasks, have their go.
pub(super) struct Turn {
    taken: usize,
    started: Instant,
}

impl Turn {
    pub(super) fn new() -> Self {
        Self { taken: 0, started: Instant::now() }
    }

    /// Counts a message that has been dealt with, and gives whether that ends the turn.
    pub(super) fn spend(&mut self) -> bool {
        self.taken += 1;
        self.taken >= MESSAGES || self.started.elapsed() >= TIME || !coop::has_budget_remaining()
    }
}
