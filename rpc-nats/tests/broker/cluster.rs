//! Three nats-servers on loopback.

use async_nats::jetstream;
use futures_util::future::join_all;
use tokio::net::TcpSocket;

use crate::server::{Server, until};

pub(crate) struct Cluster {
    /// The node at each index is named as the index.
    pub(crate) nodes: Vec<Server>,
    /// Each node must know the others' ports before it starts. These keep them from other tests.
    _reservations: Vec<TcpSocket>,
}

impl Cluster {
    /// Starts the program that `variable` names. It does not wait for an election.
    pub(crate) async fn start(variable: &str) -> Self {
        Self::of(3, variable).await
    }

    pub(crate) async fn of(size: usize, variable: &str) -> Self {
        let reservations = Vec::from_iter((0..size).map(|_| reserve_port()));
        let addresses = Vec::from_iter(reservations.iter().map(|each| each.local_addr().unwrap()));
        let routes = Vec::from_iter(addresses.iter().map(|each| format!("nats://{each}")));
        let nodes = addresses.iter().enumerate().map(async |(index, address)| {
            let cluster = format!(r#"{{name: test, listen: "{address}", routes: {routes:?}}}"#);
            Server::with(variable, &format!("server_name: \"{index}\"\ncluster: {cluster}")).await
        });
        Self { nodes: join_all(nodes).await, _reservations: reservations }
    }

    /// The index of the node that leads `stream`, once all its replicas are up to date.
    pub(crate) async fn leader_of(&self, stream: &str) -> usize {
        let (jetstream, mut leader) = (jetstream::new(self.nodes[0].connect().await), None);
        until(async || {
            let stream = jetstream.get_stream(stream).await.ok();
            let cluster = stream.and_then(|stream| stream.cached_info().cluster.clone());
            let whole = cluster.filter(|cluster| cluster.replicas.iter().all(|peer| peer.current));
            leader = whole.and_then(|cluster| cluster.leader);
            leader.is_some()
        })
        .await;
        leader.unwrap().parse().unwrap()
    }
}

/// A socket that does not listen, and lets a server bind the same port.
fn reserve_port() -> TcpSocket {
    let socket = TcpSocket::new_v4().unwrap();
    socket.set_reuseaddr(true).unwrap();
    socket.bind(([127, 0, 0, 1], 0).into()).unwrap();
    socket
}
