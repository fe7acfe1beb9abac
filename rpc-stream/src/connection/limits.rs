/// How much one connection may have going at once. Sizes and time limits are the responder's.
///
/// ```
/// let one_at_a_time = rpc_method::stream::ConnectionLimits::new().max_concurrent_calls(1);
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct ConnectionLimits {
    pub(super) running: usize,
    pub(super) queued: usize,
    pub(super) subscriptions: usize,
}

impl ConnectionLimits {
    /// The defaults.
    pub fn new() -> Self {
        Self { running: 256, queued: 2048, subscriptions: 1024 }
    }

    /// How many calls and notifications run at once. More wait in the queue. A batch counts as
    /// one. 256 by default, and at least 1, which makes a connection sequential.
    pub fn max_concurrent_calls(mut self, calls: usize) -> Self {
        self.running = calls.max(1);
        self
    }

    /// How many calls and notifications wait for their turn. 2,048 by default. The queue is also
    /// full when it holds 32 MiB.
    ///
    /// One more call is answered -32002. One more notification could not be told so, and is kept:
    /// the connection is not read until there is room for it. So is a batch that has a
    /// notification, with all its calls.
    pub fn max_queued_calls(mut self, calls: usize) -> Self {
        self.queued = calls;
        self
    }

    /// How many subscriptions are open at once. One more is answered -32002. 1,024 by default.
    pub fn max_subscriptions(mut self, subscriptions: usize) -> Self {
        self.subscriptions = subscriptions;
        self
    }
}

impl Default for ConnectionLimits {
    fn default() -> Self {
        Self::new()
    }
}
