//! A limit on how long a client may read nothing.

use std::io::{self, ErrorKind};
use std::pin::Pin;
use std::task::{self, Poll, ready};
use std::time::Duration;

use tokio::time::{Sleep, sleep};

/// Fails a write that has had to wait for too long. Any progress starts the time anew.
#[derive(Debug)]
pub struct Stall {
    limit: Duration,
    timer: Option<Pin<Box<Sleep>>>,
}

impl Stall {
    /// Lets each write wait for `limit`.
    pub fn new(limit: Duration) -> Self {
        Self { limit, timer: None }
    }

    /// Passes on how a write went, unless it is to be given up.
    pub fn watch<T>(
        &mut self,
        write: Poll<io::Result<T>>,
        task: &mut task::Context<'_>,
    ) -> Poll<io::Result<T>> {
        if write.is_ready() {
            self.timer = None;
            return write;
        }
        ready!(self.timer.get_or_insert_with(|| Box::pin(sleep(self.limit))).as_mut().poll(task));
        let why = format!("the client has read nothing for {:?}", self.limit);
        Poll::Ready(Err(io::Error::new(ErrorKind::TimedOut, why)))
    }
}
