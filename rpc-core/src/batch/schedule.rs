use crate::{InvalidRequest, Output, SingleRequest};

pub(super) type Entry<'a> = Result<SingleRequest<'a>, InvalidRequest>;

/// Decides when each entry may start.
pub(super) trait Schedule<'a> {
    /// An entry that waits for no other. `idle` says that none is running.
    fn next(&mut self, idle: bool) -> Option<(usize, Entry<'a>)>;

    /// Whether another entry takes from the result of the one at `index`.
    fn is_source(&self, _index: usize) -> bool {
        false
    }

    /// Whether an entry that runs to its end depends on the one at `index`.
    fn is_needed(&self, _index: usize) -> bool {
        false
    }

    /// Hears that an entry is over. A source that succeeded has a result.
    fn finished(&mut self, _index: usize, _result: Option<Output>) {}
}

/// The schedule of a batch without references.
pub(super) struct InOrder<I>(pub(super) I);

impl<'a, I: Iterator<Item = (usize, Entry<'a>)>> Schedule<'a> for InOrder<I> {
    #[inline(always)]
    fn next(&mut self, _idle: bool) -> Option<(usize, Entry<'a>)> {
        self.0.next()
    }
}
