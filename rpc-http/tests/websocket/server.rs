//! Methods whose progress a test can see and steer, and two ways to serve them.

use std::net::SocketAddr;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::time::Duration;

use futures_util::{Stream, StreamExt, stream};
use rpc_core::{Builder, Context, Responder, rpc_method, rpc_subscription};
use rpc_http::{Endpoint, HttpInfo};
use serde_json::Value;
use tokio::net::TcpListener;
use tokio::sync::{Semaphore, oneshot};
use tokio::task::JoinHandle;
use tokio::time::{sleep, timeout};

pub(crate) struct Stage {
    /// Each permit lets one `wait` finish.
    pub(crate) gate: Semaphore,
    /// Every waiting call and open subscription holds a clone.
    held: Arc<()>,
    pub(crate) finished: AtomicUsize,
    pub(crate) drawn: AtomicUsize,
}

impl Stage {
    pub(crate) fn new() -> Arc<Self> {
        Arc::new(Self {
            gate: Semaphore::new(0),
            held: Arc::default(),
            finished: 0.into(),
            drawn: 0.into(),
        })
    }

    pub(crate) fn builder(self: &Arc<Self>) -> Builder {
        Responder::builder().state(self.clone()).timeout(Duration::MAX)
    }

    pub(crate) fn endpoint(self: &Arc<Self>) -> Endpoint {
        Endpoint::new(self.builder().build().unwrap())
    }

    /// Waits until this many calls and subscriptions are alive.
    pub(crate) async fn holds(&self, count: usize) {
        soon(async {
            while Arc::strong_count(&self.held) - 1 != count {
                sleep(Duration::from_millis(2)).await;
            }
        })
        .await;
    }
}

#[rpc_method("echo")]
fn echo(value: Value) -> Value {
    value
}

#[rpc_method("wait")]
async fn wait(#[state] stage: &Arc<Stage>) -> usize {
    let _held = stage.held.clone();
    stage.gate.acquire().await.unwrap().forget();
    stage.finished.fetch_add(1, SeqCst) + 1
}

#[rpc_method("whoami")]
fn whoami(#[context] context: &Context) -> Option<&str> {
    context.identity().map(|identity| identity.name())
}

#[rpc_method("request")]
fn request(#[context] context: &Context) -> Option<(SocketAddr, String)> {
    let info = context.get::<HttpInfo>()?;
    Some((info.peer()?, format!("{:?}", info.headers())))
}

#[rpc_method("restart", scope = "admin")]
fn restart() {}

#[rpc_subscription("count.subscribe", notify = "count.event", unsubscribe = "count.unsubscribe")]
fn count(#[state] stage: &Arc<Stage>, to: u64) -> impl Stream<Item = u64> {
    let held = stage.held.clone();
    let items = stream::iter(0..to).inspect(|_| _ = stage.drawn.fetch_add(1, SeqCst));
    items.chain(stream::pending()).inspect(move |_| _ = Arc::strong_count(&held))
}

/// Fails a test that would otherwise hang.
pub(crate) async fn soon<T>(future: impl Future<Output = T>) -> T {
    timeout(Duration::from_secs(30), future).await.expect("it never happened")
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Host {
    Alone,
    Axum,
}

pub(crate) const HOSTS: [Host; 2] = [Host::Alone, Host::Axum];

pub(crate) struct Server {
    pub(crate) address: SocketAddr,
    stop: oneshot::Sender<()>,
    task: JoinHandle<()>,
}

impl Server {
    pub(crate) async fn start(host: Host, endpoint: Endpoint) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let address = listener.local_addr().unwrap();
        let (stop, stopped) = oneshot::channel();
        let task = tokio::spawn(async move {
            match host {
                Host::Alone => endpoint.serve_until(listener, stopped).await.unwrap(),
                Host::Axum => {
                    let app = axum::Router::new().merge(endpoint.clone().into_router());
                    let app = app.into_make_service_with_connect_info::<SocketAddr>();
                    let stopped = async { _ = stopped.await };
                    axum::serve(listener, app).with_graceful_shutdown(stopped).await.unwrap();
                    endpoint.drain_websockets().await;
                }
            }
        });
        Self { address, stop, task }
    }

    /// Begins the shutdown, and gives the task that ends with it.
    pub(crate) fn stop(self) -> JoinHandle<()> {
        self.stop.send(()).unwrap();
        self.task
    }
}
