//! Real servers on loopback, which end with the test's runtime.

use std::fmt::Debug;
use std::net::SocketAddr;
use std::time::Duration;

use rpc_client::{Builder, Client, Error, ErrorKind, Framing};
use rpc_core::{Context, Responder};
use rpc_http::Endpoint;
use rpc_stream::Server;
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

pub(crate) async fn serve_tcp(responder: Responder, framing: Framing) -> SocketAddr {
    let (listener, address) = listener().await;
    tokio::spawn(Server::new(responder, framing).serve(listener));
    address
}

pub(crate) fn url(scheme: &str, address: SocketAddr) -> String {
    format!("{scheme}://{address}/api")
}

/// A client on each kind of connection that stays open.
pub(crate) async fn connections(server: &Responder, client: Builder) -> Vec<Client> {
    let web = serve(Endpoint::new(server.clone())).await;
    let mut clients = vec![
        client.clone().local(server.clone(), Context::new()),
        client.clone().connect(url("ws", web)).await.unwrap(),
    ];
    for framing in [Framing::Lines, Framing::ContentLength] {
        let address = serve_tcp(server.clone(), framing).await;
        clients.push(client.clone().tcp(address, framing).await.unwrap());
    }
    #[cfg(unix)]
    {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("socket");
        let listener = rpc_stream::bind_unix(&path).await.unwrap();
        tokio::spawn(Server::new(server.clone(), Framing::Lines).serve(listener));
        clients.push(client.unix(path, Framing::Lines).await.unwrap());
    }
    clients
}

/// Those, and one over HTTP.
pub(crate) async fn clients(server: &Responder) -> Vec<Client> {
    let mut clients = connections(server, Client::builder()).await;
    clients.push(over_http(server).await);
    clients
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
