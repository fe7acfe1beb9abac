//! The way from an id to the messages that have a call with it.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::hash::{BuildHasher, RandomState};

use rpc_core::{Cancellation, Id, Request, SingleRequest};

/// Names a message that runs or waits. A later one has a higher number.
pub(super) type Number = u64;

/// The means to cancel a connection's calls, at a cost that does not grow with their number.
#[derive(Default)]
pub(super) struct Tickets<S = RandomState> {
    held: HashMap<Number, Ticket<S>>,
    /// Each id's hash, with its message. Clients may repeat an id, and this needs no copy of one.
    index: BTreeSet<(u64, Number)>,
    hasher: S,
    issued: Number,
}

/// Each message has a signal of its own, since a signal remembers ids and clients reuse them.
struct Ticket<S> {
    signal: Cancellation,
    /// Those that have not been cancelled.
    ids: HashSet<Id<'static>, S>,
}

impl<S: BuildHasher + Clone> Tickets<S> {
    pub(super) fn issue(&mut self, request: &Request<'_>, signal: Cancellation) -> Number {
        let owned = |id: &Id<'_>| id.clone().into_owned();
        let mut ids = HashSet::with_hasher(self.hasher.clone());
        match request {
            Request::Single(request) => ids.extend(request.id().map(owned)),
            Request::Batch(batch) => {
                ids.extend(batch.requests().flatten().filter_map(SingleRequest::id).map(owned));
            }
        }
        self.issued += 1;
        self.index.extend(ids.iter().map(|id| (self.hasher.hash_one(id), self.issued)));
        self.held.insert(self.issued, Ticket { signal, ids });
        self.issued
    }

    /// Forgets a message that is over.
    pub(super) fn release(&mut self, number: Number) {
        for id in self.held.remove(&number).into_iter().flat_map(|ticket| ticket.ids) {
            self.index.remove(&(self.hasher.hash_one(&id), number));
        }
    }

    /// Cancels the calls with `id`, and gives their messages. They leave the index, so that a
    /// repeated cancel does not visit them again.
    pub(super) fn cancel(&mut self, id: &Id<'static>) -> Vec<Number> {
        let hash = self.hasher.hash_one(id);
        let mut cancelled = Vec::new();
        for (_, number) in self.index.range((hash, Number::MIN)..=(hash, Number::MAX)) {
            if let Some(ticket) = self.held.get_mut(number)
                && let Some(id) = ticket.ids.take(id)
            {
                ticket.signal.cancel_call(id);
                cancelled.push(*number);
            }
        }
        for &number in &cancelled {
            self.index.remove(&(hash, number));
        }
        cancelled
    }

    pub(super) fn cancel_all(&self) {
        self.held.values().for_each(|ticket| ticket.signal.cancel());
    }
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;
    use std::hash::DefaultHasher;
    use std::rc::Rc;

    use rpc_core::Responder;

    use super::*;

    /// Counts the hashes that are taken.
    #[derive(Clone, Default)]
    struct Counting(Rc<Cell<usize>>);

    impl BuildHasher for Counting {
        type Hasher = DefaultHasher;

        fn build_hasher(&self) -> DefaultHasher {
            self.0.set(self.0.get() + 1);
            DefaultHasher::new()
        }
    }

    fn pending(ids: impl IntoIterator<Item = i64>) -> (Tickets<Counting>, Vec<Number>) {
        let (responder, mut tickets) = (Responder::builder().build().unwrap(), Tickets::default());
        let issue = |id| {
            let message = format!(r#"{{"id":{id},"method":"ping"}}"#);
            tickets.issue(&responder.parse(message.as_bytes()).unwrap(), Cancellation::new())
        };
        let numbers = ids.into_iter().map(issue).collect();
        (tickets, numbers)
    }

    #[test]
    fn a_cancel_hashes_its_id_once_and_once_more_for_each_call_that_has_it() {
        let (mut tickets, numbers) = pending((0..2300).chain([7]));
        tickets.hasher.0.set(0);
        assert!(tickets.cancel(&Id::from("unknown")).is_empty());
        assert_eq!(tickets.hasher.0.take(), 1);
        assert_eq!(tickets.cancel(&Id::from(7)), [numbers[7], numbers[2300]]);
        assert_eq!(tickets.hasher.0.take(), 3);
        assert!(tickets.cancel(&Id::from(7)).is_empty());
        assert_eq!(tickets.hasher.0.take(), 1);
    }

    #[test]
    fn a_message_that_is_over_leaves_nothing_behind_and_spares_others_with_its_id() {
        let (mut tickets, numbers) = pending([1, 1]);
        tickets.release(numbers[0]);
        assert_eq!(tickets.cancel(&Id::from(1)), [numbers[1]]);
        tickets.release(numbers[1]);
        assert!(tickets.held.is_empty() && tickets.index.is_empty());
    }
}
