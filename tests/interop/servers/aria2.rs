//! A download manager. It sends notifications unasked, and its errors with HTTP 400.

use rpc_client::{Call, Client};
use serde::Deserialize;
use serde_json::json;
use tempfile::TempDir;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpListener;
use tokio::process::Child;

use crate::{command, free_port, listening};

const TOKEN: &str = "token:sesame";

#[derive(Debug, Deserialize)]
struct Version {
    version: String,
}

#[derive(Deserialize)]
struct Download {
    gid: String,
}

async fn start() -> (Child, u16, TempDir) {
    let (port, folder) = (free_port(), TempDir::new().unwrap());
    let mut aria2 = command("ARIA2");
    aria2.args(["--no-conf", "--enable-rpc", "--enable-dht=false", "--rpc-secret=sesame"]);
    aria2.args(["--no-proxy=127.0.0.1", &format!("--rpc-listen-port={port}")]);
    (listening(aria2.current_dir(&folder), port).await, port, folder)
}

#[tokio::test]
async fn an_error_arrives_under_any_http_status() {
    let (_aria2, port, _folder) = start().await;
    let client = Client::connect(format!("http://127.0.0.1:{port}/jsonrpc")).await.unwrap();
    let version = |token| Call::<Version>::new("aria2.getVersion").params([token]);

    assert!(client.call(version(TOKEN)).await.unwrap().version.starts_with("1."));
    let error = client.call(version("token:wrong")).await.unwrap_err();
    assert_eq!((error.code(), error.http_status()), (Some(1), Some(400)));
    let (good, bad) = client.batch((version(TOKEN), Call::<()>::new("nothing"))).await.unwrap();
    assert_eq!((good.is_ok(), bad.unwrap_err().code()), (true, Some(1)));
}

#[tokio::test]
async fn the_end_of_a_download_is_heard() {
    let (_aria2, port, folder) = start().await;
    let client = Client::connect(format!("ws://127.0.0.1:{port}/jsonrpc")).await.unwrap();
    let mut ends = client.listen::<[Download; 1]>("aria2.onDownloadComplete").unwrap();

    let site = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let url = format!("http://{}/note", site.local_addr().unwrap());
    let gid = client.call(Call::<String>::new("aria2.addUri").params(json!([TOKEN, [url]])));
    let gid = gid.await.unwrap();
    let (mut socket, _) = site.accept().await.unwrap();
    assert_eq!(socket.read_u8().await.unwrap(), b'G');
    socket.write_all(b"HTTP/1.1 200 OK\r\nContent-Length: 5\r\n\r\nhello").await.unwrap();

    assert_eq!(ends.next().await.unwrap().unwrap()[0].gid, gid);
    assert_eq!(std::fs::read(folder.path().join("note")).unwrap(), b"hello");
}
