//! When to ping a silent client, and when to give it up.

use std::mem;
use std::pin::Pin;
use std::task::{self, Poll, ready};
use std::time::Duration;

use tokio::time::{Instant, Sleep, sleep};

pub(super) enum Due {
    Ping,
    Close,
}

pub(super) struct Pulse {
    timer: Pin<Box<Sleep>>,
    interval: Duration,
    has_shown_life: bool,
    is_pinged: bool,
}

impl Pulse {
    pub(super) fn new(interval: Duration) -> Self {
        Self { timer: Box::pin(sleep(interval)), interval, has_shown_life: false, is_pinged: false }
    }

    /// The silence starts anew at the next poll and not now, since reading may pause until then.
    pub(super) fn note_life(&mut self) {
        self.has_shown_life = true;
    }

    /// Poll this only when a read has just found nothing.
    pub(super) fn poll_due(&mut self, task: &mut task::Context<'_>) -> Poll<Due> {
        if mem::take(&mut self.has_shown_life) {
            self.is_pinged = false;
            self.restart();
        }
        ready!(self.timer.as_mut().poll(task));
        // To come this late, the server was not reading, as when a sync handler holds the task.
        let was_away = self.timer.deadline().elapsed() > self.interval / 4;
        if mem::replace(&mut self.is_pinged, true) && !was_away {
            return Poll::Ready(Due::Close);
        }
        self.restart();
        Poll::Ready(Due::Ping)
    }

    fn restart(&mut self) {
        self.timer.as_mut().reset(Instant::now() + self.interval);
    }
}
