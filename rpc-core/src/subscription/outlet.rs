//! Hands events from a subscription's future to whoever polls it, one at a time.

use std::future::poll_fn;
use std::pin::pin;
use std::sync::{Arc, Mutex, PoisonError};
use std::task::{self, Poll};

use futures_util::StreamExt;
use tracing::{Instrument, Span};

use crate::bind::Invocation;
use crate::declare::ShimFuture;
use crate::declare::returns::EventStream;
use crate::response::Sink;
use crate::table::Entry;
use crate::{Context, Error, SingleRequest, json};

/// What a subscription's future and its [`Pump`] share.
struct Outlet {
    /// Every event's text up to the member that holds its result or error.
    opening: String,
    limit: usize,
    handed_over: Mutex<Option<Vec<u8>>>,
}

impl Outlet {
    fn swap(&self, event: Option<Vec<u8>>) -> Option<Vec<u8>> {
        let mut held = self.handed_over.lock().unwrap_or_else(PoisonError::into_inner);
        std::mem::replace(&mut held, event)
    }

    /// Suspends without a waker, since the pump sees the event and polls again for the next.
    fn hand_over(&self, event: Vec<u8>) -> impl Future<Output = ()> {
        let mut event = Some(event);
        poll_fn(move |_| match event.take() {
            Some(event) => {
                self.swap(Some(event));
                Poll::Pending
            }
            None => Poll::Ready(()),
        })
    }

    fn event(&self, write: impl FnOnce(&mut Sink) -> Result<(), Error>) -> Result<Vec<u8>, Error> {
        let mut sink = Sink::new(self.opening.len(), self.limit);
        sink.bytes.extend_from_slice(self.opening.as_bytes());
        sink.bytes.extend_from_slice(br#","result":"#);
        write(&mut sink)?;
        sink.copy(b"}}")?;
        Ok(sink.bytes)
    }

    fn error_event(&self, error: Error) -> Vec<u8> {
        let mut sink = Sink::new(self.opening.len(), self.limit);
        sink.bytes.extend_from_slice(self.opening.as_bytes());
        sink.write_error(self.opening.len(), error);
        sink.bytes.extend_from_slice(b"}}");
        sink.bytes
    }
}

/// The tail of a subscription's shim: says that the stream exists, then sends each of its items.
pub fn emit<'a, S: EventStream<Stream: 'a>>(
    call: &'a Invocation<'a>,
    stream: S,
    write: impl Fn(S::Event, &mut Sink) -> Result<(), Error> + Send + 'a,
) -> ShimFuture<'a> {
    let outlet = call.context().get::<Arc<Outlet>>().expect("a pump runs every subscription");
    let stream = stream.into_stream();
    Box::pin(async move {
        let mut stream = pin!(stream);
        outlet.hand_over(Vec::new()).await;
        loop {
            let event = match stream.next().await {
                Some(item) => outlet.event(|sink| write(item, sink))?,
                None => return Ok(()),
            };
            outlet.hand_over(event).await;
        }
    })
}

/// Drives a subscription's future from outside.
pub(super) struct Pump {
    future: ShimFuture<'static>,
    outlet: Arc<Outlet>,
    /// The name of the event that follows the stream's last item.
    end: Option<&'static str>,
}

impl Pump {
    pub(super) fn new(
        entry: &Arc<Entry>,
        request: &SingleRequest<'_>,
        context: &Context,
        (notify, end): (&str, Option<&'static str>),
        id: &str,
    ) -> Self {
        let notify = json::quote(notify);
        let outlet = Arc::new(Outlet {
            opening: opening(&notify, id),
            limit: entry.max_response_size,
            handed_over: Mutex::default(),
        });
        let entry = entry.clone();
        let (request, context) = (request.clone().into_owned(), context.with(outlet.clone()));
        let future = async move {
            entry.run(&request, &context, &mut Sink::new(0, 0)).await.map_err(Error::log_cause)
        };
        // A span of its own, so that the subscribing call's span ends when it is answered.
        let span = tracing::info_span!(parent: None, "rpc.subscription", event = notify.as_str());
        span.follows_from(Span::current());
        Self { future: Box::pin(future.instrument(span)), outlet, end }
    }

    /// The next event, of which the first is empty. Not to be polled after `None` or an error.
    pub(super) fn poll(
        &mut self,
        task: &mut task::Context<'_>,
    ) -> Poll<Result<Option<Vec<u8>>, Error>> {
        match self.future.as_mut().poll(task) {
            Poll::Ready(ended) => Poll::Ready(ended.map(|()| None)),
            Poll::Pending => self.outlet.swap(None).map_or(Poll::Pending, |it| Ok(Some(it)).into()),
        }
    }

    pub(super) fn error_event(&self, error: Error) -> Vec<u8> {
        self.outlet.error_event(error)
    }

    pub(super) fn end_event(&self, id: &str) -> Option<Vec<u8>> {
        Some((opening(&json::quote(self.end?), id) + "}}").into_bytes())
    }
}

fn opening(quoted_name: &str, id: &str) -> String {
    let id = json::quote(id);
    format!(r#"{{"jsonrpc":"2.0","method":{quoted_name},"params":{{"subscription":{id}"#)
}
