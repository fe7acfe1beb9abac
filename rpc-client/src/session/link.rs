//! A session as one connection's loop sees it.

use std::io;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, MutexGuard};
use std::task::{self, Poll};

use rpc_stream::Outbound;
use tokio_util::sync::CancellationToken;

use super::{Ledger, Rules, Session};
use crate::error::{Error, chain};
use crate::reply::Incoming;

/// Once it is cut, a connection that is still winding down cannot touch the session.
pub(crate) struct Link {
    session: Arc<Session>,
    role: Role,
    is_cut: AtomicBool,
    has_answered: AtomicBool,
}

enum Role {
    /// This end made the connection, and `ended` tells whoever may make another.
    Dialed {
        ended: CancellationToken,
        will_redial: bool,
        max_size: usize,
    },
    Accepted,
}

impl Link {
    pub(crate) fn dialed(
        session: Arc<Session>,
        ended: CancellationToken,
        will_redial: bool,
        max_size: usize,
    ) -> Self {
        Self::new(session, Role::Dialed { ended, will_redial, max_size })
    }

    pub(crate) fn accepted() -> Self {
        Self::new(Session::new(Rules::default()), Role::Accepted)
    }

    fn new(session: Arc<Session>, role: Role) -> Self {
        Self { session, role, is_cut: false.into(), has_answered: false.into() }
    }

    pub(crate) fn session(&self) -> &Arc<Session> {
        &self.session
    }

    /// Whether the connection has been good for a call.
    pub(crate) fn has_answered(&self) -> bool {
        self.has_answered.load(Ordering::Relaxed)
    }

    /// The flag is set and read by the connection's task alone.
    fn ledger(&self) -> Option<MutexGuard<'_, Ledger>> {
        (!self.is_cut.load(Ordering::Relaxed)).then(|| self.session.ledger())
    }

    fn take_replies(&self, ledger: &mut Ledger, incoming: &Incoming<'_>) {
        if incoming.replies().any(|it| it.number().is_some_and(|id| ledger.answer(id, incoming))) {
            return self.has_answered.store(true, Ordering::Relaxed);
        }
        if let Some(refusal) = incoming.refusal() {
            tracing::warn!(error = refusal.text(), "an error came without an id");
            return ledger.accuse(refusal, true);
        }
        let Some(reply) = incoming.replies().next() else { return };
        let issued = 1..self.session.next_id.load(Ordering::Relaxed);
        match reply.number().filter(|id| issued.contains(id)) {
            Some(id) => {
                tracing::debug!(id, "a reply came that nobody waits for");
                ledger.feeds.answer_late(id, || incoming.pair(&[id]));
            }
            None => reply.log_as_stray(),
        }
    }

    /// A server answers what it cannot read. A client does not, since that may have been a reply.
    fn take_unreadable(&self, ledger: &mut Ledger, error: Error, may_be_a_reply: bool) -> bool {
        tracing::warn!(error = error.text(), "a message cannot be read");
        ledger.accuse(error, may_be_a_reply);
        matches!(self.role, Role::Dialed { .. })
    }
}

impl Outbound for Link {
    fn poll_message(&self, task: &mut task::Context<'_>) -> Poll<Vec<u8>> {
        let Some(mut ledger) = self.ledger() else { return Poll::Pending };
        ledger.poll_next(task, || self.session.ids(1)).map(String::into_bytes)
    }

    fn replying(&self) {
        if let Some(mut ledger) = self.ledger() {
            ledger.note_reply();
        }
    }

    fn flushed(&self) {
        if let Some(mut ledger) = self.ledger() {
            ledger.flushed();
        }
    }

    fn is_waiting(&self) -> bool {
        self.ledger().is_some_and(|ledger| ledger.is_waiting())
    }

    fn claim(&self, message: &[u8]) -> bool {
        let incoming = Incoming::read(message);
        let Some(mut ledger) = self.ledger() else { return false };
        match &incoming {
            Ok(incoming) => {
                // Unless all of it is for a reader, the responder gets it too.
                let (mut taken, mut left) = (false, false);
                for request in incoming.envelopes().filter(|it| !it.is_reply()) {
                    let method = request.method.as_ref().filter(|_| request.id.is_none());
                    match method.is_some_and(|it| ledger.feeds.deliver(&it.0, request.params)) {
                        true => taken = true,
                        false => left = true,
                    }
                }
                let is_reply = match self.role {
                    Role::Dialed { .. } => incoming.replies().next().is_some(),
                    Role::Accepted => incoming.replies().any(|reply| reply.has_outcome()),
                };
                if is_reply {
                    self.take_replies(&mut ledger, incoming);
                }
                is_reply || (taken && !left)
            }
            // A line of a child's log is no reason to fail a call.
            Err(error) => {
                let is_json = matches!(message.trim_ascii_start(), [b'{', ..] | [b'[', b'{', ..]);
                self.take_unreadable(&mut ledger, error.clone(), is_json)
            }
        }
    }

    fn claim_oversized(&self) -> bool {
        let error = match self.role {
            Role::Dialed { max_size, .. } => Error::oversized(max_size),
            Role::Accepted => Error::outcome_unknown("a message exceeds `max_request_size`"),
        };
        self.ledger().is_some_and(|mut ledger| self.take_unreadable(&mut ledger, error, true))
    }

    fn input_ended(&self, cause: Option<&io::Error>) {
        match self.role {
            Role::Dialed { .. } => self.closed(cause),
            Role::Accepted => self.session.ledger().end_calls(&describe(cause)),
        }
    }

    fn closed(&self, cause: Option<&io::Error>) {
        let Some(mut ledger) = self.ledger() else { return };
        self.is_cut.store(true, Ordering::Relaxed);
        match &self.role {
            Role::Dialed { will_redial: true, .. } => ledger.interrupt(&describe(cause)),
            _ => ledger.close(&describe(cause)),
        }
        if let Role::Dialed { ended, .. } = &self.role {
            ended.cancel();
        }
    }
}

fn describe(cause: Option<&io::Error>) -> String {
    match cause {
        Some(cause) => format!("the connection was lost: {}", chain(cause)),
        None => "the connection was closed".to_owned(),
    }
}
