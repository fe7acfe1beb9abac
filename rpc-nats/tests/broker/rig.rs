//! A broker, a queue called `shop`, a responder that defers to it, and a receiver.

use std::time::Duration;

use async_nats::jetstream::message::StreamMessage;
use async_nats::jetstream::stream::{Config, Stream};
use async_nats::{Client, jetstream};
use rpc_core::Responder;
use rpc_nats::{Callbacks, NatsError, Queue, Worker};
use serde_json::{Value, json};
use tokio::sync::oneshot;
use tokio::task::JoinHandle;

use crate::receiver::Receiver;
use crate::server::{Server, until};
use crate::service::{Gate, call};

pub(crate) const LEASE: Duration = Duration::from_secs(3);

pub(crate) struct Rig<S = Server> {
    pub(crate) server: S,
    pub(crate) client: Client,
    pub(crate) queue: Queue,
    pub(crate) gate: Gate,
    pub(crate) responder: Responder,
    pub(crate) receiver: Receiver,
}

impl Rig {
    pub(crate) async fn start() -> Self {
        Self::answering(&[]).await
    }

    pub(crate) async fn answering(statuses: &'static [u16]) -> Self {
        let server = Server::start().await;
        let client = server.connect().await;
        Self::on(server, client, statuses).await
    }
}

impl<S> Rig<S> {
    /// `server` is a server or a cluster, and `client` is connected to it.
    pub(crate) async fn on(server: S, client: Client, statuses: &'static [u16]) -> Self {
        let (receiver, gate) = (Receiver::start(statuses).await, Gate::default());
        let callbacks = Callbacks::allow([&receiver.origin]).unwrap().try_timeout(Duration::MAX);
        let queue = Queue::open(client.clone(), "shop", callbacks).await.unwrap();
        let responder = gate.responder().middleware(queue.clone()).build().unwrap();
        Self { server, client, queue, gate, responder, receiver }
    }

    /// A call whose callback is the receiver.
    pub(crate) fn deferred(&self, method: &str, mut params: Value) -> Value {
        params[Callbacks::PARAM] = json!(self.receiver.origin);
        call(method, params)
    }

    pub(crate) async fn send(&self, message: &Value) -> Value {
        self.responder.respond(message.to_string()).await.to_value().unwrap_or_default()
    }

    pub(crate) async fn defer(&self, method: &str, params: Value) {
        let reply = self.send(&self.deferred(method, params)).await;
        assert_eq!(reply["result"], json!({"async": true, "callback": self.receiver.origin}));
    }

    pub(crate) fn worker(&self) -> Worker {
        Worker::new(self.responder.clone())
    }

    pub(crate) fn employ(&self, worker: Worker) -> Serving {
        Serving::start(|shutdown| worker.serve_until(self.queue.clone(), shutdown))
    }

    pub(crate) async fn stream(&self, stage: &str) -> Stream {
        jetstream::new(self.client.clone()).get_stream(format!("shop-{stage}")).await.unwrap()
    }

    pub(crate) async fn reconfigure(&self, stage: &str, change: impl FnOnce(&mut Config)) {
        let mut config = self.stream(stage).await.cached_info().config.clone();
        change(&mut config);
        jetstream::new(self.client.clone()).update_stream(config).await.unwrap();
    }

    pub(crate) async fn count(&self, stage: &str) -> u64 {
        self.stream(stage).await.cached_info().state.messages
    }

    /// Waits until no call and no response is left, and gives the number of dead letters.
    pub(crate) async fn settled(&self) -> u64 {
        until(async || self.count("calls").await + self.count("responses").await == 0).await;
        self.count("dead").await
    }

    /// Waits for a message in the stream, and gives the last one.
    pub(crate) async fn last(&self, stage: &str) -> StreamMessage {
        until(async || self.count(stage).await > 0).await;
        let subject = format!("deferred.shop.{stage}");
        self.stream(stage).await.get_last_raw_message_by_subject(&subject).await.unwrap()
    }

    /// Stores a message as another program would.
    pub(crate) async fn plant(&self, stage: &str, payload: impl Into<bytes::Bytes>) {
        let jetstream = jetstream::new(self.client.clone());
        let stored = jetstream.publish(format!("deferred.shop.{stage}"), payload.into()).await;
        stored.unwrap().await.unwrap();
    }
}

/// An endpoint or a worker in the background. Dropping this shuts it down.
pub(crate) struct Serving {
    shutdown: oneshot::Sender<()>,
    pub(crate) task: JoinHandle<Result<(), NatsError>>,
}

impl Serving {
    pub(crate) fn start<F>(serve_until: impl FnOnce(oneshot::Receiver<()>) -> F) -> Self
    where
        F: Future<Output = Result<(), NatsError>> + Send + 'static,
    {
        let (shutdown, signal) = oneshot::channel();
        Self { shutdown, task: tokio::spawn(serve_until(signal)) }
    }

    /// Gives the signal at once. The future waits for the end.
    pub(crate) fn stop(self) -> impl Future<Output = ()> {
        drop(self.shutdown);
        async { self.task.await.unwrap().unwrap() }
    }
}
