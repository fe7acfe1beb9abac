//! The handle that calls are made on.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use futures_util::future::join_all;
use rpc_core::{Call, Events, IntoCall};
use serde::de::DeserializeOwned;

use crate::batch::Batch;
use crate::error::Error;
use crate::reply::{Outcome, Outcomes, decode};
use crate::route::Route;
use crate::subscription::Subscription;

pub(crate) const TIMEOUT: Duration = Duration::from_secs(60);

/// Sends calls to one server. It is cheap to clone, and clones share its connections.
///
/// Every call has a time limit, and dropping its future cancels it. No call is ever sent twice.
/// When the last clone and the last [`Subscription`] are dropped, the connection is closed.
#[derive(Clone)]
pub struct Client {
    route: Arc<Route>,
    timeout: Duration,
}

impl Client {
    pub(crate) fn new(route: Route, timeout: Duration) -> Self {
        Self { route: Arc::new(route), timeout }
    }

    /// A clone whose calls have another time limit.
    #[must_use = "this client itself is not changed"]
    pub fn with_timeout(&self, timeout: Duration) -> Self {
        Self { route: self.route.clone(), timeout }
    }

    /// Makes a call, and gives its result.
    ///
    /// If the result's type is not `DeserializeOwned`, name another with [`Call::returning`].
    ///
    /// # Errors
    ///
    /// The server's error, or why there was no answer. See [`ErrorKind`](crate::ErrorKind).
    pub async fn call<T: DeserializeOwned>(
        &self,
        call: impl IntoCall<Output = T>,
    ) -> Result<T, Error> {
        decode(&self.result_of(call.into_call().returning()).await?, "result")
    }

    async fn result_of(&self, call: Call<()>) -> Outcome {
        let id = self.route.ids(1);
        let json = call.to_request(Some(id)).map_err(Error::unwritable)?;
        drop(call);
        self.route.send(json, vec![id], self.timeout).await?.swap_remove(0)
    }

    /// Makes a call without asking for an answer. It returns once the message is written; over
    /// HTTP, once the server has responded.
    ///
    /// # Errors
    ///
    /// If the message cannot be written, or the server refuses it as a whole.
    pub async fn notify(&self, call: impl IntoCall) -> Result<(), Error> {
        let json = call.into_call().to_request(None).map_err(Error::unwritable)?;
        self.route.send(json, Vec::new(), self.timeout).await.map(drop)
    }

    /// Makes several calls in one round trip: a tuple of any types, or a `Vec` of one. It gives a
    /// `Result` for each, in the same shape.
    ///
    /// Where the server has references on, [`Call::result`] and [`Call::field`] make one call's
    /// result the param of another.
    ///
    /// ```
    /// use rpc_method::client::{Call, Client};
    /// use rpc_method::{Error, Responder};
    ///
    /// # #[tokio::main] async fn main() -> Result<(), Box<dyn std::error::Error>> {
    /// let double = async |[number]: [u32; 1]| Ok::<_, Error>(number * 2);
    /// let server = Responder::empty().references(true).function("double", double).build()?;
    /// let client = Client::local(server);
    ///
    /// let first = Call::<u32>::new("double").params([5]);
    /// let second = Call::<u32>::new("double").params([first.result()]);
    /// let (first, second, pong) = client.batch((first, second, Call::<String>::new("ping"))).await?;
    /// assert_eq!((first?, second?, &*pong?), (10, 20, "PONG"));
    /// # Ok(()) }
    /// ```
    ///
    /// # Errors
    ///
    /// If the batch fails as a whole: it is not sent, is refused, or gets no reply.
    pub async fn batch<B: Batch>(&self, calls: B) -> Result<B::Results, Error> {
        self.outcomes_of(calls.into_calls()).await.map(B::results)
    }

    async fn outcomes_of(&self, calls: Vec<Call<()>>) -> Outcomes {
        let messages = Call::to_batch(&calls, self.route.ids(calls.len()));
        drop(calls);
        let sent = messages.map_err(Error::unwritable)?.into_iter().map(|(json, ids)| async {
            (self.route.send(json, ids.clone(), self.timeout).await, ids)
        });
        merge(join_all(sent).await)
    }

    /// Opens a subscription, and gives the stream of its events. Dropping that unsubscribes.
    ///
    /// # Errors
    ///
    /// As for [`call`](Self::call). Over HTTP it is not sent, since events need a connection.
    pub async fn subscribe<T: DeserializeOwned>(
        &self,
        call: impl IntoCall<Output = Events<T>>,
    ) -> Result<Subscription<T>, Error> {
        Subscription::open(self.route.clone(), call.into_call().returning(), self.timeout).await
    }

    /// The stream of the params of each notification of `method`, for a server that sends them
    /// without a subscription. While it lives, the client's responder does not get them.
    ///
    /// # Errors
    ///
    /// Over HTTP, since notifications need a connection.
    pub fn listen<T: DeserializeOwned>(&self, method: &str) -> Result<Subscription<T>, Error> {
        Subscription::listen(self.route.clone(), method)
    }

    /// Closes the connection that this client made, for all of its clones, and waits until it is
    /// closed and a child process has ended. Calls that are under way fail.
    ///
    /// It does nothing over HTTP, or on the client that a method has for its caller.
    pub async fn close(&self) {
        if let Route::Kept(keeper) = &*self.route {
            keeper.close().await;
        }
    }
}

/// The outcomes of a batch that may have been sent as several messages, in the order of its calls.
fn merge(messages: Vec<(Outcomes, Vec<u64>)>) -> Outcomes {
    // One error stands for all only if it tells the truth about each.
    if let Some((Err(first), _)) = messages.first()
        && messages.iter().all(|(it, _)| it.as_ref().is_err_and(|it| it.kind() == first.kind()))
    {
        return Err(first.clone());
    }
    let mut merged = Vec::new();
    for (outcomes, ids) in messages {
        let outcomes = outcomes.unwrap_or_else(|error| vec![Err(error); ids.len()]);
        merged.extend(ids.into_iter().zip(outcomes));
    }
    merged.sort_by_key(|(id, _)| *id);
    Ok(merged.into_iter().map(|(_, outcome)| outcome).collect())
}

impl fmt::Debug for Client {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Client").field("timeout", &self.timeout).finish_non_exhaustive()
    }
}
