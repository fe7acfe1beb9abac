use std::hash::{BuildHasher, RandomState};
use std::time::Duration;

/// The pauses between attempts to connect.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Backoff {
    first: Duration,
    longest: Duration,
    next: Duration,
}

impl Backoff {
    pub(crate) fn new(first: Duration, longest: Duration) -> Self {
        let first = first.max(Duration::from_millis(1));
        Self { first, longest: longest.max(first), next: first }
    }

    /// Each is shortened by up to a half, so that clients that were cut off together spread out.
    pub(super) fn next_delay(&mut self) -> Duration {
        let delay = self.next;
        self.next = delay.saturating_mul(2).min(self.longest);
        let chance = (RandomState::new().hash_one(()) % 512) as u32;
        delay - delay / 1024 * chance
    }

    /// Starts anew after a connection that was of use. A server that accepts and closes at once is
    /// no better than one that refuses.
    pub(super) fn note_connection(&mut self, lasted: Duration, has_answered: bool) {
        if has_answered || lasted >= self.longest {
            self.next = self.first;
        }
    }
}
