//! The server, on a Unix socket.

use std::io::ErrorKind;
use std::os::unix::fs::MetadataExt;
use std::path::Path;
use std::sync::Arc;

use rpc_stream::{Framing, Server, bind_unix};
use serde_json::json;
use tempfile::tempdir;
use tokio::net::UnixStream;

use crate::client::{Client, wait};
use crate::stage::Stage;

async fn start(path: &Path) -> Arc<Stage> {
    let (stage, listener) = (Stage::new(), bind_unix(path).await.unwrap());
    tokio::spawn(Server::new(stage.responder(), Framing::Lines).serve(listener));
    stage
}

async fn connect(path: &Path) -> Client<UnixStream> {
    Client::new(UnixStream::connect(path).await.unwrap())
}

#[tokio::test]
async fn a_stale_socket_file_is_replaced_and_a_live_one_is_not() {
    let folder = tempdir().unwrap();
    let path = folder.path().join("rpc.sock");
    drop(bind_unix(&path).await.unwrap());
    assert!(path.exists());
    start(&path).await;

    let error = bind_unix(&path).await.unwrap_err();
    assert_eq!(error.kind(), ErrorKind::AddrInUse);
    assert!(error.to_string().contains("rpc.sock: another server"), "{error}");
    assert_eq!(connect(&path).await.call("ping", json!([])).await["result"], "PONG");
}

#[tokio::test]
async fn a_file_that_is_no_socket_is_left_alone() {
    let folder = tempdir().unwrap();
    let path = folder.path().join("notes.txt");
    std::fs::write(&path, "precious").unwrap();
    assert!(bind_unix(&path).await.unwrap_err().to_string().contains("not a socket"));
    assert_eq!(std::fs::read_to_string(&path).unwrap(), "precious");
}

#[tokio::test]
async fn a_method_sees_the_user_of_its_peer() {
    let folder = tempdir().unwrap();
    let path = folder.path().join("rpc.sock");
    start(&path).await;
    let user = path.metadata().unwrap().uid();
    assert_eq!(connect(&path).await.call("peer", json!([])).await["result"], json!([null, user]));
}

#[tokio::test]
async fn a_client_that_has_gone_is_told_from_one_that_has_finished_writing() {
    let folder = tempdir().unwrap();
    let path = folder.path().join("rpc.sock");
    let stage = start(&path).await;
    let (mut gone, mut listening) = (connect(&path).await, connect(&path).await);
    gone.send([wait(1)]).await;
    listening.send([wait(2)]).await;
    listening.end_input().await;
    stage.holds(2).await;
    drop(gone);
    stage.holds(1).await;
    stage.gate.add_permits(1);
    assert_eq!(listening.next().await["result"], 2);
}
