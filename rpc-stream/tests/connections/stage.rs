//! Methods whose progress a test can see and steer.

use std::sync::atomic::{AtomicU64, Ordering::SeqCst};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use futures::{Stream, StreamExt, stream};
use rpc_core::{
    Builder, Context, Error, Middleware, Next, Output, Responder, SingleRequest, async_trait,
    rpc_method, rpc_subscription,
};
use rpc_stream::{Connection, Peer};
use serde_json::Value;
use serde_json::value::RawValue;
use tokio::sync::Semaphore;
use tokio::time::{sleep, timeout};

pub(crate) struct Stage {
    /// Each permit lets one `wait` finish.
    pub(crate) gate: Semaphore,
    /// Every waiting call and open subscription holds a clone.
    held: Arc<()>,
    started: Mutex<Vec<u64>>,
    finished: Mutex<Vec<u64>>,
    pub(crate) drawn: AtomicU64,
}

impl Stage {
    pub(crate) fn new() -> Arc<Self> {
        Arc::new(Self {
            gate: Semaphore::new(0),
            held: Arc::default(),
            started: Mutex::default(),
            finished: Mutex::default(),
            drawn: AtomicU64::default(),
        })
    }

    pub(crate) fn builder(self: &Arc<Self>) -> Builder {
        Responder::builder().state(self.clone()).middleware(Callback).timeout(Duration::MAX)
    }

    pub(crate) fn responder(self: &Arc<Self>) -> Responder {
        self.builder().build().unwrap()
    }

    pub(crate) fn connection(self: &Arc<Self>) -> Connection {
        Connection::new(self.responder())
    }

    /// The tags of the calls to `wait` that have started.
    pub(crate) fn started(&self) -> Vec<u64> {
        self.started.lock().unwrap().clone()
    }

    pub(crate) fn finished(&self) -> Vec<u64> {
        self.finished.lock().unwrap().clone()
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

/// Fails a test that would otherwise hang.
pub(crate) async fn soon<T>(future: impl Future<Output = T>) -> T {
    timeout(Duration::from_secs(30), future).await.expect("it never happened")
}

/// Waits until every task is stuck, since a paused clock moves on only then.
pub(crate) async fn standstill() {
    sleep(Duration::from_secs(1)).await;
}

#[rpc_method("echo")]
fn echo(value: Value) -> Value {
    value
}

#[rpc_method("text")]
fn text(len: usize) -> String {
    "x".repeat(len)
}

#[rpc_subscription("texts.subscribe", notify = "texts.event", unsubscribe = "texts.unsubscribe")]
fn texts(lens: Vec<usize>) -> impl Stream<Item = String> {
    stream::iter(lens).map(text)
}

/// Like `wait`, on a thread that nothing can interrupt.
#[rpc_method("block", blocking)]
fn block(#[state] stage: &Arc<Stage>, tag: u64) {
    futures::executor::block_on(wait(stage, tag));
}

#[rpc_method("raw")]
fn raw(json: String) -> Result<Box<RawValue>, serde_json::Error> {
    RawValue::from_string(json)
}

#[rpc_method("wait")]
async fn wait(#[state] stage: &Arc<Stage>, tag: u64) -> u64 {
    let _held = stage.held.clone();
    stage.started.lock().unwrap().push(tag);
    stage.gate.acquire().await.unwrap().forget();
    stage.finished.lock().unwrap().push(tag);
    tag
}

#[rpc_method("yield")]
async fn yields() {
    tokio::task::yield_now().await;
}

#[rpc_method("panic")]
async fn panics() {
    tokio::task::yield_now().await;
    panic!("on purpose")
}

#[rpc_method("peer")]
fn peer(#[context] context: &Context) -> Option<(Option<String>, Option<u32>)> {
    let peer = context.get::<Peer>()?;
    Some((peer.address().map(|address| address.to_string()), peer.user_id()))
}

#[rpc_method("restart", scope = "admin")]
fn restart() {}

/// Counts to `to` and stays open. Each item takes `cost` from tokio's budget, as a channel's does.
#[rpc_subscription("count.subscribe", notify = "count.event", unsubscribe = "count.unsubscribe")]
fn count(
    #[state] stage: &Arc<Stage>,
    to: u64,
    #[param(default)] cost: u8,
) -> impl Stream<Item = u64> {
    let held = stage.held.clone();
    let items = stream::iter(0..to).then(move |item| async move {
        for _ in 0..cost {
            tokio::task::coop::consume_budget().await;
        }
        stage.drawn.fetch_add(1, SeqCst);
        item
    });
    items.chain(stream::pending()).inspect(move |_| _ = Arc::strong_count(&held))
}

/// Stands in for callback delivery, whose calls the responder runs to their end.
struct Callback;

#[async_trait]
impl Middleware for Callback {
    async fn call(
        &self,
        mut request: SingleRequest<'_>,
        context: &Context,
        next: Next<'_>,
    ) -> Result<Output, Error> {
        request.remove_param("$rpc.callback")?;
        next.run(request, context).await
    }

    fn directive(&self) -> Option<&'static str> {
        Some("$rpc.callback")
    }
}
