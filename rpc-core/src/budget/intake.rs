use std::mem;
use std::sync::atomic::Ordering::SeqCst;
use std::task::{self, Poll, ready};

use event_listener::EventListener;
use futures_util::FutureExt;

use super::Lease;

/// A lease that grows as a message arrives, and waits when there is no room.
///
/// Halves of messages could fill a budget and then wait for each other. So they leave room for one
/// whole request, which one of them at a time may use.
#[derive(Debug)]
pub struct Intake {
    lease: Lease,
    has_the_reserve: bool,
    freed: Option<EventListener>,
}

impl Intake {
    pub(super) fn new(lease: Lease) -> Self {
        Self { lease, has_the_reserve: false, freed: None }
    }

    /// Waits until the message may take `bytes`.
    pub fn poll_room(&mut self, bytes: usize, task: &mut task::Context<'_>) -> Poll<()> {
        while !self.try_room(bytes) {
            match &mut self.freed {
                Some(freed) => {
                    ready!(freed.poll_unpin(task));
                    self.freed = None;
                }
                None => self.freed = Some(self.lease.budget.0.freed.listen()),
            }
        }
        self.freed = None;
        Poll::Ready(())
    }

    fn try_room(&mut self, bytes: usize) -> bool {
        let (limit, reserve) = (self.lease.budget.0.limit, self.lease.budget.0.largest_request);
        if self.lease.resize_under(bytes, limit - reserve) {
            return true;
        }
        self.has_the_reserve =
            self.has_the_reserve || !self.lease.budget.0.is_reserve_taken.swap(true, SeqCst);
        // Its buffer may be larger than any request, and it must be able to finish all the same.
        self.has_the_reserve && self.lease.try_resize(bytes.min(reserve).max(self.lease.bytes))
    }

    /// Gives the room back, once the message is whole or has been given up.
    #[inline]
    pub fn release(&mut self) {
        self.lease.resize(0);
        if mem::take(&mut self.has_the_reserve) {
            let account = &self.lease.budget.0;
            account.is_reserve_taken.store(false, SeqCst);
            account.freed.notify(usize::MAX);
        }
    }
}

impl Drop for Intake {
    fn drop(&mut self) {
        self.release();
    }
}
