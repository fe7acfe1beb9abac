//! Accepts deferred calls: `stored` says how they are written, and `streams` where. `declare` makes
//! the streams, with `patience` for a cluster's elections, and checks their `fitness`.

mod declare;
mod fitness;
pub(crate) mod patience;
pub(crate) mod stored;
pub(crate) mod streams;

use std::fmt;

use async_nats::Client;
use rpc_callback::Callbacks;
use rpc_core::{Context, Error, Middleware, Next, Output, SingleRequest, TraceParent, async_trait};
use serde::Serialize;
use streams::{PutError, Stage, Streams};

use crate::{NatsError, oversize};

/// The middleware that defers calls with `$rpc.callback`. Add it in place of [`Callbacks`].
///
/// It checks the URL, the method, the caller's scope and the params, and stores the call with the
/// caller's identity and its trace. Headers and tokens are not stored. Other middleware does not
/// run until a [`Worker`](crate::Worker) runs the call.
///
/// | the caller gets | the call |
/// |---|---|
/// | `{"async":true,"callback":URL}` | is stored |
/// | -32001 | may be stored: the broker did not confirm it in time |
/// | -32002 | is too large for the broker |
/// | -32603 | is not stored: the broker is away or full, as the log says |
#[derive(Clone)]
pub struct Queue {
    pub(crate) streams: Streams,
    pub(crate) callbacks: Callbacks,
}

impl Queue {
    /// Opens the queue called `name`, and creates those of its streams that are missing.
    ///
    /// | stream | subject | holds |
    /// |---|---|---|
    /// | `NAME-calls` | `deferred.NAME.calls` | calls that have not run to their end |
    /// | `NAME-responses` | `deferred.NAME.responses` | responses that are not yet delivered |
    /// | `NAME-dead` | `deferred.NAME.dead` | what was given up |
    ///
    /// On a cluster, a new stream gets three replicas. If three nodes are not there within 10 s, it
    /// gets as many as there are. A stream with fewer than three is left so, with a warning.
    ///
    /// # Errors
    ///
    /// If `name` has anything but ASCII letters, digits, `-` and `_`, if the broker has no
    /// JetStream, if a stream exists with settings under which it would drop calls or confirm none,
    /// or if a cluster stays without a leader for 30 s.
    pub async fn open(client: Client, name: &str, callbacks: Callbacks) -> Result<Self, NatsError> {
        let streams = Streams::new(client, name)?;
        streams.open().await?;
        Ok(Self { streams, callbacks })
    }
}

#[derive(Serialize)]
struct Acknowledgement<'a> {
    r#async: bool,
    callback: &'a str,
}

#[async_trait]
impl Middleware for Queue {
    async fn call(
        &self,
        mut request: SingleRequest<'_>,
        context: &Context,
        next: Next<'_>,
    ) -> Result<Output, Error> {
        let callback = self.callbacks.accept(&mut request)?;
        next.check(&request, context)?;
        let mut call = stored::Call::new(&callback, context.identity(), &request)?;
        call.trace = TraceParent::current().or_else(|| context.get().cloned()).into();
        match self.streams.put(Stage::Calls, &call.id, stored::encode(&call)).await {
            Ok(()) => Output::new(Acknowledgement { r#async: true, callback: callback.url() }),
            Err(PutError::TooLarge { limit }) => Err(oversize::error("deferred call", limit)),
            Err(why @ PutError::Unconfirmed) => {
                let message = format!("Timed out: {why}, so the call may or may not run");
                Err(Error::new(Error::TIMED_OUT, message))
            }
            Err(why) => Err(Error::internal(format_args!("a call cannot be stored: {why}"))),
        }
    }

    fn directive(&self) -> Option<&'static str> {
        Some(Callbacks::PARAM)
    }
}

impl fmt::Debug for Queue {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Queue")
            .field("name", &self.streams.name)
            .field("callbacks", &self.callbacks)
            .finish_non_exhaustive()
    }
}
