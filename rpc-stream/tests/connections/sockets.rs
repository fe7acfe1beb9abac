//! The server, on TCP.

use std::io;
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use rpc_stream::{Framing, Server};
use serde_json::json;
use tokio::net::{TcpListener, TcpSocket, TcpStream};
use tokio::sync::oneshot;
use tokio::task::JoinHandle;
use tokio::time::timeout;

use crate::client::{Client, notification, wait};
use crate::stage::{Stage, soon};

pub(crate) struct Running {
    pub(crate) address: SocketAddr,
    stop: oneshot::Sender<()>,
    task: JoinHandle<io::Result<()>>,
}

impl Running {
    pub(crate) async fn start(server: Server) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let (address, (stop, stopped)) = (listener.local_addr().unwrap(), oneshot::channel());
        Self { address, stop, task: tokio::spawn(server.serve_until(listener, stopped)) }
    }

    pub(crate) async fn connect(&self) -> Client<TcpStream> {
        Client::new(TcpStream::connect(self.address).await.unwrap())
    }

    /// A client whose system takes little of what it has not read.
    pub(crate) async fn connect_narrowly(&self) -> Client<TcpStream> {
        let socket = TcpSocket::new_v4().unwrap();
        socket.set_recv_buffer_size(16 * 1024).unwrap();
        Client::new(socket.connect(self.address).await.unwrap())
    }

    pub(crate) fn stop(self) -> impl Future<Output = ()> {
        self.stop.send(()).unwrap();
        async { soon(self.task).await.unwrap().unwrap() }
    }
}

pub(crate) fn patient(stage: &Arc<Stage>) -> Server {
    Server::new(stage.responder(), Framing::Lines).shutdown_timeout(Duration::MAX)
}

fn reset(client: Client<TcpStream>) {
    client.0.get_ref().set_zero_linger().unwrap();
}

#[tokio::test]
async fn a_method_sees_the_address_of_its_peer() {
    let server = Running::start(patient(&Stage::new())).await;
    let mut client = server.connect().await;
    let address = client.0.get_ref().local_addr().unwrap();
    assert_eq!(client.call("peer", json!([])).await["result"], json!([address, null]));
}

#[tokio::test]
async fn a_client_that_has_finished_writing_gets_its_replies_but_no_more_events() {
    let stage = Stage::new();
    let server = Running::start(patient(&stage)).await;
    let mut client = server.connect().await;
    client.send([wait(1)]).await;
    client.call("count.subscribe", json!([0])).await;
    client.end_input().await;
    stage.holds(1).await;
    stage.gate.add_permits(1);
    assert_eq!(client.next().await["result"], 1);
    assert_eq!(client.try_next().await, None);
}

#[tokio::test]
async fn a_reset_frees_calls_and_a_notification_keeps_the_place_under_the_cap() {
    let stage = Stage::new();
    let server = Running::start(patient(&stage).max_connections(1)).await;
    let mut first = server.connect().await;
    first.send([wait(1), notification(2)]).await;
    first.call("count.subscribe", json!([0])).await;
    reset(first);
    stage.holds(1).await;

    let mut second = server.connect().await;
    let mut reply = Box::pin(second.call("ping", json!([])));
    assert!(timeout(Duration::from_millis(100), &mut reply).await.is_err());
    stage.gate.add_permits(1);
    assert_eq!(reply.await["result"], "PONG");
    assert_eq!(stage.finished(), [2]);
}

#[tokio::test]
async fn shutdown_does_not_wait_for_an_idle_subscriber() {
    let server = Running::start(patient(&Stage::new())).await;
    let mut client = server.connect().await;
    client.call("count.subscribe", json!([0])).await;
    server.stop().await;
    assert_eq!(client.try_next().await, None);
}

#[tokio::test]
async fn shutdown_answers_the_calls_under_way() {
    let stage = Stage::new();
    let server = Running::start(patient(&stage)).await;
    let mut client = server.connect().await;
    client.send([wait(1)]).await;
    client.call("count.subscribe", json!([0])).await;
    let stopped = server.stop();
    stage.holds(1).await;
    stage.gate.add_permits(1);
    stopped.await;
    assert_eq!(client.next().await["result"], 1);
}

#[tokio::test]
async fn shutdown_keeps_its_deadline_with_a_stuck_call_and_a_stuck_reader() {
    let stage = Stage::new();
    let server = Running::start(patient(&stage).shutdown_timeout(Duration::from_millis(50))).await;
    let mut client = server.connect().await;
    client.send([wait(1), notification(2)]).await;
    client.call("count.subscribe", json!([u64::MAX])).await;
    server.stop().await;
    stage.holds(0).await;
}

#[tokio::test]
async fn dropping_the_server_drops_its_connections() {
    let stage = Stage::new();
    let server = Running::start(patient(&stage)).await;
    let mut client = server.connect().await;
    client.send([notification(1)]).await;
    stage.holds(1).await;
    server.task.abort();
    stage.holds(0).await;
    assert_eq!(client.try_next().await, None);
}
