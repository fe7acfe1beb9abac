//! The messages that a connection has read and not yet answered.

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, HashMap};
use std::future::poll_fn;
use std::sync::Arc;
use std::task::{self, Poll, Waker, ready};

use rpc_core::{
    Budget, Cancellation, Context, Error, Id, Lease, Request, Responder, Response, SingleRequest,
    Subscription, Subscriptions,
};
use tokio::task::JoinSet;

use super::outbox::Outbox;
use super::tickets::{Number, Tickets};
use super::{ConnectionLimits, cancel, stray};

const MAX_QUEUED_BYTES: usize = 32 * 1024 * 1024;
/// How many more messages may be queued while a reply from the client is awaited.
const RESERVE: usize = 16 * 1024;

/// What has come of a message.
pub(super) struct Answer {
    pub(super) response: Response,
    /// The room for a large response, until the outbox has it.
    pub(super) lease: Option<Lease>,
    pub(super) opened: Vec<Subscription>,
}

pub(super) struct Calls {
    shared: Arc<Shared>,
    limits: ConnectionLimits,
    running: JoinSet<Answer>,
    numbers: HashMap<tokio::task::Id, Number>,
    tickets: Tickets,
    /// In order of arrival. It is a map so that a cancel need not search it.
    queue: BTreeMap<Number, Message>,
    queued_bytes: usize,
    queue_lease: Lease,
    has_gone: bool,
}

/// What every call needs.
struct Shared {
    responder: Responder,
    context: Context,
    subscriptions: Subscriptions,
    budget: Budget,
}

struct Message {
    request: Request<'static>,
    signal: Cancellation,
    size: usize,
}

impl Calls {
    pub(super) fn new(
        responder: Responder,
        context: Context,
        limits: ConnectionLimits,
        budget: Budget,
    ) -> Self {
        let subscriptions = Subscriptions::new(limits.subscriptions);
        Self {
            queue_lease: budget.lease(),
            shared: Arc::new(Shared { responder, context, subscriptions, budget }),
            limits,
            running: JoinSet::new(),
            numbers: HashMap::new(),
            tickets: Tickets::default(),
            queue: BTreeMap::new(),
            queued_bytes: 0,
            has_gone: false,
        }
    }

    pub(super) fn budget(&self) -> &Budget {
        &self.shared.budget
    }

    /// The answer to a message that could not be read.
    pub(super) fn refuse(&self, error: Error) -> Response {
        self.shared.responder.meter().refused(error.code());
        error.into()
    }

    pub(super) fn is_idle(&self) -> bool {
        self.running.is_empty() && self.queue.is_empty()
    }

    /// Whether the queue holds a notification that it had no room for.
    pub(super) fn is_overfull(&self) -> bool {
        self.exceeds_the_queue(self.queue.len(), self.queued_bytes)
    }

    /// Whether it can take more although it is overfull.
    pub(super) fn has_reserve(&self) -> bool {
        self.queue.len() < self.limits.queued.saturating_add(RESERVE)
            && self.queued_bytes < 2 * MAX_QUEUED_BYTES
            && self.budget().has_room_for(self.queued_bytes.min(Budget::GRAIN))
    }

    fn exceeds_the_queue(&self, messages: usize, bytes: usize) -> bool {
        let is_too_large = || bytes > MAX_QUEUED_BYTES || !self.budget().has_room_for(bytes);
        messages > self.limits.queued || (messages > 1 && is_too_large())
    }

    fn set_queued_bytes(&mut self, bytes: usize) {
        self.queued_bytes = bytes;
        self.queue_lease.resize(bytes);
    }

    /// Takes a message in, and puts whatever can be answered at once in `outbox`.
    pub(super) fn receive(&mut self, message: &[u8], stopping: bool, outbox: &mut Outbox) {
        let parsed = self.shared.responder.parse(message);
        if !parsed.as_ref().is_ok_and(has_a_request) && stray::is_reply(message) {
            return tracing::debug!("a reply answers no call");
        }
        let request = match parsed {
            Ok(request) => request,
            Err(invalid) => return outbox.reply(invalid.into()),
        };
        match &request {
            Request::Single(single) if single.method() == cancel::METHOD => {
                let outcome = cancel::target(single).map(|id| self.cancel(&id, outbox));
                return outbox.reply(cancel::receipt(single, outcome));
            }
            _ if stopping => {
                let error = Error::new(Error::CANCELLED, "Cancelled: the server is shutting down");
                outbox.reply(self.shared.responder.refuse(&request, error));
            }
            _ => self.admit(&request, message.len(), outbox),
        }
        if let Request::Batch(batch) = &request {
            let cancels = batch.requests().flatten().filter(|it| it.method() == cancel::METHOD);
            cancels.flat_map(cancel::target).for_each(|id| self.cancel(&id, outbox));
        }
    }

    fn admit(&mut self, request: &Request<'_>, size: usize, outbox: &mut Outbox) {
        let signal = Cancellation::new();
        if self.has_gone {
            signal.cancel();
        }
        if self.queue.is_empty() && self.running.len() < self.limits.running {
            let ticket = |tickets: &mut Tickets| tickets.issue(request, signal.clone());
            let message =
                Message { request: request.clone().into_owned(), signal: signal.clone(), size };
            if let Some(answer) = self.start(message, ticket) {
                outbox.answer(answer);
            }
            return;
        }
        if !must_be_kept(request)
            && self.exceeds_the_queue(self.queue.len() + 1, self.queued_bytes + size)
        {
            let (running, queued) = (self.running.len(), self.queue.len());
            let why = format!(
                "Over a limit: this connection has {running} calls running and {queued} waiting"
            );
            let error = Error::new(Error::OVER_LIMIT, why);
            return outbox.reply(self.shared.responder.refuse(request, error));
        }
        self.set_queued_bytes(self.queued_bytes + size);
        let number = self.tickets.issue(request, signal.clone());
        self.queue.insert(number, Message { request: request.clone().into_owned(), signal, size });
    }

    /// Polls the message here, which starts calls in their order of arrival. Only one that has to
    /// wait gets a task and a ticket.
    fn start(
        &mut self,
        Message { request, signal, size }: Message,
        ticket: impl FnOnce(&mut Tickets) -> Number,
    ) -> Option<Answer> {
        let shared = self.shared.clone();
        let mut answer = Box::pin(async move {
            let context = shared.context.with(signal);
            let held = (size >= Budget::GRAIN).then(|| {
                let mut lease = shared.budget.lease();
                lease.resize(size);
                lease
            });
            let (response, opened) =
                shared.subscriptions.execute(&shared.responder, request, &context).await;
            drop(held);
            let (response, lease) = shared.budget.fit(response);
            Answer { response, lease, opened }
        });
        match answer.as_mut().poll(&mut task::Context::from_waker(Waker::noop())) {
            Poll::Ready(answer) => Some(answer),
            Poll::Pending => {
                self.numbers.insert(self.running.spawn(answer).id(), ticket(&mut self.tickets));
                None
            }
        }
    }

    fn cancel(&mut self, id: &Id<'static>, outbox: &mut Outbox) {
        for number in self.tickets.cancel(id) {
            // A batch keeps its place for the sake of its other entries.
            if let Entry::Occupied(queued) = self.queue.entry(number)
                && matches!(queued.get().request, Request::Single(_))
            {
                let Message { request, size, .. } = queued.remove();
                self.set_queued_bytes(self.queued_bytes - size);
                self.tickets.release(number);
                outbox.reply(request.refuse(Error::new(Error::CANCELLED, "Cancelled")));
            }
        }
    }

    /// Starts what there is room for, and gives the next answer. `None` if nothing is under way.
    pub(super) fn poll_answer(&mut self, task: &mut task::Context<'_>) -> Poll<Option<Answer>> {
        loop {
            while self.running.len() < self.limits.running
                && let Some((number, message)) = self.queue.pop_first()
            {
                self.set_queued_bytes(self.queued_bytes - message.size);
                if let Some(answer) = self.start(message, |_| number) {
                    self.tickets.release(number);
                    return Poll::Ready(Some(answer));
                }
            }
            match ready!(self.running.poll_join_next_with_id(task)) {
                Some(Ok((task_id, answer))) => {
                    self.release(task_id);
                    return Poll::Ready(Some(answer));
                }
                Some(Err(error)) => {
                    self.release(error.id());
                    tracing::error!(%error, "a call ended without an answer");
                }
                None => return Poll::Ready(None),
            }
        }
    }

    fn release(&mut self, task_id: tokio::task::Id) {
        if let Some(number) = self.numbers.remove(&task_id) {
            self.tickets.release(number);
        }
    }

    /// Cancels every call, and those still to be read.
    pub(super) fn cancel_all(&mut self) {
        self.has_gone = true;
        self.tickets.cancel_all();
    }

    /// Drops the answers that are ready, and waits for more for as long as the queue is overfull.
    pub(super) async fn make_room(&mut self) {
        poll_fn(|task| {
            loop {
                match self.poll_answer(task) {
                    Poll::Ready(Some(_)) => {}
                    Poll::Pending if self.is_overfull() => return Poll::Pending,
                    _ => return Poll::Ready(()),
                }
            }
        })
        .await;
    }

    /// Cancels every call, and waits for what the responder runs to its end all the same.
    pub(super) async fn abandon(&mut self) {
        self.cancel_all();
        while poll_fn(|task| self.poll_answer(task)).await.is_some() {}
    }
}

fn has_a_request(request: &Request<'_>) -> bool {
    match request {
        Request::Single(_) => true,
        Request::Batch(batch) => batch.requests().any(|entry| entry.is_ok()),
    }
}

/// Whether a refusal would lose a notification, whose sender could not be told. A cancel is not
/// lost, since it acts as it is read.
fn must_be_kept(request: &Request<'_>) -> bool {
    let is_at_stake = |it: &SingleRequest<'_>| it.id().is_none() && it.method() != cancel::METHOD;
    match request {
        Request::Single(single) => is_at_stake(single),
        Request::Batch(batch) => batch.requests().flatten().any(is_at_stake),
    }
}
