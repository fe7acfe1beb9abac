//! The methods that the tests call, and servers for them.

use std::net::SocketAddr;
use std::sync::{Arc, LazyLock, Mutex, mpsc};

use axum::Router;
use rpc_core::{Builder, ClientAddress, Context, Identity, Responder, rpc_method};
use rpc_http::{Endpoint, HttpInfo};
use serde_json::{Value, json};
use tokio::net::TcpListener;
use tokio::runtime::Runtime;
use tokio::sync::Semaphore;

use crate::client::PATIENCE;

pub(crate) static RUNTIME: LazyLock<Runtime> = LazyLock::new(|| Runtime::new().unwrap());

/// Holds calls of `wait` until it is opened, and reports what becomes of them.
pub(crate) struct Gate {
    open: Semaphore,
    report: mpsc::Sender<&'static str>,
    reports: Mutex<mpsc::Receiver<&'static str>>,
}

impl Gate {
    pub(crate) fn open(&self) {
        self.open.add_permits(1);
    }

    #[track_caller]
    pub(crate) fn expect(&self, report: &str) {
        assert_eq!(self.reports.lock().unwrap().recv_timeout(PATIENCE), Ok(report));
    }

    /// For calls that overlap, whose reports come in any order.
    #[track_caller]
    pub(crate) fn expect_finished(&self, calls: usize) {
        let reports = self.reports.lock().unwrap();
        let reports = std::iter::from_fn(|| reports.recv_timeout(PATIENCE).ok());
        assert_eq!(reports.filter(|&it| it == "finished").take(calls).count(), calls);
    }
}

struct Farewell<'a>(&'a Gate, &'static str);

impl Drop for Farewell<'_> {
    fn drop(&mut self) {
        self.0.report.send(self.1).unwrap();
    }
}

#[rpc_method("wait")]
async fn wait(#[state] gate: &Arc<Gate>) {
    let mut farewell = Farewell(gate, "dropped");
    gate.report.send("started").unwrap();
    drop(gate.open.acquire().await);
    farewell.1 = "finished";
}

/// Like `wait`, on a thread that nothing can interrupt.
#[rpc_method("block", blocking)]
fn block(#[state] gate: &Arc<Gate>) {
    RUNTIME.block_on(wait(gate));
}

#[rpc_method("fill")]
fn fill(len: usize) -> String {
    "x".repeat(len)
}

#[rpc_method("fail")]
fn fail(code: i32) -> Result<(), rpc_core::Error> {
    Err(rpc_core::Error::new(code, "As asked"))
}

#[rpc_method("admin", scope = "admin")]
fn admin() {}

#[rpc_method("caller")]
fn caller(#[context] context: &Context) -> Option<Value> {
    let http = context.get::<HttpInfo>()?;
    Some(json!({
        "name": context.identity().map(Identity::name),
        "peer": http.peer(),
        "client": context.get::<ClientAddress>().map(|client| client.ip()),
        "tenant": http.header("X-Tenant").or(context.get::<&str>().copied()),
        "printed": format!("{context:?} {http:?} {:?}", http.headers()),
    }))
}

#[track_caller]
pub(crate) fn eventually(mut is_so: impl FnMut() -> bool) {
    let began = std::time::Instant::now();
    while !is_so() {
        assert!(began.elapsed() < PATIENCE, "it never happened");
        std::thread::sleep(PATIENCE / 1000);
    }
}

pub(crate) fn gated() -> (Builder, Arc<Gate>) {
    let (report, reports) = mpsc::channel();
    let gate = Arc::new(Gate { open: Semaphore::new(0), report, reports: reports.into() });
    (Responder::builder().state(gate.clone()), gate)
}

pub(crate) fn endpoint_of(builder: Builder) -> Endpoint {
    Endpoint::new(builder.build().unwrap())
}

pub(crate) fn endpoint() -> Endpoint {
    endpoint_of(gated().0)
}

pub(crate) fn listen() -> (TcpListener, SocketAddr) {
    let listener = RUNTIME.block_on(TcpListener::bind("127.0.0.1:0")).unwrap();
    let address = listener.local_addr().unwrap();
    (listener, address)
}

pub(crate) fn serve(endpoint: Endpoint) -> SocketAddr {
    let (listener, address) = listen();
    RUNTIME.spawn(endpoint.serve(listener));
    address
}

pub(crate) fn serve_app(app: Router) -> SocketAddr {
    let (listener, address) = listen();
    let service = app.into_make_service_with_connect_info::<SocketAddr>();
    RUNTIME.spawn(async { axum::serve(listener, service).await });
    address
}

/// The endpoint on its own server, and in an axum app.
pub(crate) fn serve_both(endpoint: Endpoint) -> [SocketAddr; 2] {
    [serve(endpoint.clone()), serve_app(endpoint.into_router())]
}
