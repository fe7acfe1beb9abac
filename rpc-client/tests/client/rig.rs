//! Real servers on loopback, which end with the test's runtime.

use std::fmt::Debug;
use std::net::SocketAddr;
use std::time::Duration;

use rpc_client::{Client, Error, ErrorKind};
use rpc_core::Responder;
use rpc_http::Endpoint;
use tokio::net::TcpListener;
use tokio::time::{sleep, timeout};

pub(crate) const PATIENCE: Duration = Duration::from_secs(30);
pub(crate) const MOMENT: Duration = Duration::from_millis(100);

pub(crate) async fn listener() -> (TcpListener, SocketAddr) {
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let address = listener.local_addr().unwrap();
    (listener, address)
}

pub(crate) async fn serve(endpoint: Endpoint) -> SocketAddr {
    let (listener, address) = listener().await;
    tokio::spawn(endpoint.serve(listener));
    address
}

pub(crate) fn url(scheme: &str, address: SocketAddr) -> String {
    format!("{scheme}://{address}/api")
}

/// A client on each transport.
pub(crate) async fn clients(server: &Responder) -> Vec<Client> {
    vec![Client::local(server.clone()), over_http(server).await]
}

pub(crate) async fn over_http(server: &Responder) -> Client {
    Client::connect(url("http", serve(Endpoint::new(server.clone())).await)).await.unwrap()
}

pub(crate) async fn until(mut condition: impl FnMut() -> bool) {
    let waiting = async {
        while !condition() {
            sleep(Duration::from_millis(2)).await;
        }
    };
    timeout(PATIENCE, waiting).await.expect("the condition never came true");
}

/// Asserts that `outcome` is an error of `kind` that says `text`.
#[track_caller]
pub(crate) fn fails<T: Debug>(outcome: Result<T, Error>, kind: ErrorKind, text: &str) -> Error {
    let error = outcome.unwrap_err();
    assert!(error.kind() == kind && error.to_string().contains(text), "{error:?}");
    error
}
