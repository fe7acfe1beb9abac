use std::sync::atomic::Ordering::SeqCst;

use super::{Budget, counted};

/// A part of a [`Budget`], which is given back when this is dropped.
#[derive(Debug)]
#[must_use = "the room is given back when this is dropped"]
pub struct Lease {
    pub(super) budget: Budget,
    pub(super) bytes: usize,
}

impl Lease {
    pub(super) fn new(budget: Budget) -> Self {
        Self { budget, bytes: 0 }
    }

    /// What it is a part of.
    #[inline]
    pub fn budget(&self) -> &Budget {
        &self.budget
    }

    /// Makes it `bytes` if there is room, and gives whether there was.
    #[inline]
    #[must_use]
    pub fn try_resize(&mut self, bytes: usize) -> bool {
        self.resize_under(bytes, self.budget.0.limit)
    }

    /// Makes it `bytes` even past the limit, for memory that is in use already.
    #[inline]
    pub fn resize(&mut self, bytes: usize) {
        self.resize_under(bytes, usize::MAX);
    }

    #[inline]
    pub(super) fn resize_under(&mut self, bytes: usize, ceiling: usize) -> bool {
        counted(bytes) == self.bytes || self.change(counted(bytes), ceiling)
    }

    fn change(&mut self, bytes: usize, ceiling: usize) -> bool {
        let account = &self.budget.0;
        if let Some(more) = bytes.checked_sub(self.bytes) {
            let add = |used: usize| used.checked_add(more).filter(|&sum| sum <= ceiling);
            if account.used.fetch_update(SeqCst, SeqCst, add).is_err() {
                return false;
            }
            account.gauge.add(more);
        } else {
            account.used.fetch_sub(self.bytes - bytes, SeqCst);
            account.gauge.sub(self.bytes - bytes);
            account.freed.notify(usize::MAX);
        }
        self.bytes = bytes;
        true
    }
}

impl Drop for Lease {
    #[inline]
    fn drop(&mut self) {
        self.resize(0);
    }
}
