//! How long a client is waited for while it sends.

use std::time::Duration;

use tokio::time::{Instant, timeout_at};

/// The slowest pace at which a body may travel for long.
const BYTES_A_SECOND: f64 = 16.0 * 1024.0;
/// The longest that input is read only to be thrown away.
const LINGER: Duration = Duration::from_secs(30);

/// A deadline that each byte puts off, to no more than `patience` from now.
pub(crate) struct Pace {
    pub(crate) deadline: Instant,
    patience: Duration,
}

impl Pace {
    pub(crate) fn new(patience: Duration) -> Self {
        Self { deadline: Instant::now() + patience, patience }
    }

    pub(crate) fn note(&mut self, bytes: usize) {
        let earned = Duration::from_secs_f64(bytes as f64 / BYTES_A_SECOND);
        self.deadline = (self.deadline + earned).min(Instant::now() + self.patience);
    }
}

/// Input that nobody wants.
pub(crate) trait Unwanted {
    /// Throws some away, and gives how much. `None` at its end.
    async fn skip(&mut self) -> Option<usize>;
}

/// Throws input away until it ends or falls `patience` behind the pace. Closing a socket with
/// unread input resets it, and a client that is still writing would never see what it was sent.
pub(crate) async fn drain(input: &mut impl Unwanted, patience: Duration) {
    let (mut pace, end) = (Pace::new(patience), Instant::now() + LINGER);
    while Instant::now() < end
        && let Ok(Some(bytes)) = timeout_at(pace.deadline, input.skip()).await
    {
        pace.note(bytes);
    }
}
