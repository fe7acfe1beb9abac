//! URLs, tokens, headers and the pool of connections.

use std::sync::atomic::{AtomicU32, Ordering};

use futures::future::join_all;
use rpc_client::ErrorKind::{NotSent, Server};
use rpc_client::{Call, Client};
use rpc_core::{Identity, Tokens};
use rpc_http::Endpoint;

use crate::rig::{MOMENT, fails, listener, over_http, serve, url};
use crate::service::{Log, server, subtract, ticks};

const SECRET: &str = "s3cret";

async fn header(client: &Client, name: &str) -> String {
    client.call(Call::new("header").params([name])).await.unwrap()
}

#[tokio::test]
async fn a_token_names_the_caller_and_a_wrong_one_gets_the_servers_error() {
    let tokens = Tokens::new(["other"]).grant(SECRET, Identity::new("root").with_scopes(["admin"]));
    let address = serve(Endpoint::new(server()).tokens(tokens)).await;
    for scheme in ["http", "ws"] {
        let whoami = async |token| {
            let client = Client::builder().token(token).connect(url(scheme, address)).await?;
            client.call(Call::<String>::new("whoami")).await
        };
        assert_eq!(whoami(SECRET).await.unwrap(), "root");
        assert_eq!(fails(whoami("wrong").await, Server, "").http_status(), Some(403));
    }
}

#[tokio::test]
async fn headers_are_sent_and_a_token_is_asked_for_each_time() {
    let (address, count) = (serve(Endpoint::new(server())).await, AtomicU32::new(0));
    let client = Client::builder()
        .header("X-Tenant", "north")
        .token_from(move || count.fetch_add(1, Ordering::Relaxed).to_string());
    let client = client.connect(url("http", address)).await.unwrap();
    assert_eq!(header(&client, "x-tenant").await, "north");
    assert_ne!(header(&client, "authorization").await, header(&client, "authorization").await);
}

#[tokio::test]
async fn a_password_in_the_url_is_sent_as_basic_authentication() {
    let address = serve(Endpoint::new(server())).await;
    let client = Client::connect(format!("http://al:p%40ss@{address}/api")).await.unwrap();
    assert_eq!(header(&client, "authorization").await, "Basic YWw6cEBzcw==");
    assert_eq!(header(&client, "host").await, address.to_string());
}

#[tokio::test]
async fn neither_errors_nor_debug_show_a_secret() {
    let address = serve(Endpoint::new(server())).await;
    let builder = Client::builder().token(SECRET).header("x-key", SECRET);
    let call = Call::<()>::new("echo").params([SECRET]);
    let mut shown = format!("{builder:?} {call:?}");
    let urls = ["http", "ws", "ftp"].map(|it| format!("{it}://a:{SECRET}@{address}/{SECRET}"));
    for url in urls.into_iter().chain([format!("http://a:{SECRET} @{address}")]) {
        let failing = async {
            let client = builder.clone().connect(url).await?;
            shown += &format!("{client:?}");
            client.call(call.clone()).await
        };
        let error = failing.await.unwrap_err();
        shown += &format!("{error} {error:?}");
    }
    let broken = builder.token(format!("{SECRET}\r\nx: y")).connect(url("http", address)).await;
    shown += &format!("{:?}", fails(broken, NotSent, "line break"));
    assert!(!shown.contains(SECRET), "{shown}");
}

#[tokio::test]
async fn a_wrong_url_says_what_is_wrong() {
    fails(Client::connect("127.0.0.1:1").await, NotSent, "must start with http://");
    fails(Client::connect("http://127.0.0.1:99999").await, NotSent, "port");
}

#[tokio::test]
async fn a_call_to_a_closed_port_is_not_sent() {
    // Bound, so that it stays ours, and not listening.
    let socket = tokio::net::TcpSocket::new_v4().unwrap();
    socket.bind("127.0.0.1:0".parse().unwrap()).unwrap();
    let address = socket.local_addr().unwrap();
    let client = Client::connect(url("http", address)).await.unwrap();
    fails(client.call(subtract(1, 1)).await, NotSent, &format!("cannot connect to {address}"));
    fails(Client::connect(url("ws", address)).await, NotSent, "cannot connect");
}

#[tokio::test]
async fn connections_are_reused_and_their_number_is_bounded() {
    let address = serve(Endpoint::new(server())).await;
    let client = Client::builder().max_connections(3).connect(url("http", address)).await.unwrap();
    let ports = join_all((0..30).map(|_| client.call(Call::<u16>::new("port")))).await;
    let ports: std::collections::HashSet<_> = ports.into_iter().map(Result::unwrap).collect();
    assert_eq!(ports.len(), 3);
}

#[tokio::test]
async fn a_call_that_times_out_waiting_for_a_connection_is_not_sent() {
    let log = Log::default();
    let address = serve(Endpoint::new(log.server().build().unwrap())).await;
    let client = Client::builder().max_connections(1).connect(url("http", address)).await.unwrap();
    let waiting = async {
        log.expect("hanging").await;
        client.with_timeout(MOMENT).call(subtract(1, 1)).await
    };
    tokio::select! {
        outcome = client.call(Call::<()>::new("hang")) => panic!("{outcome:?}"),
        outcome = waiting => assert!(fails(outcome, NotSent, "timed out").is_timeout()),
    }
}

#[tokio::test]
async fn a_connection_that_the_server_has_closed_is_not_used() {
    let (listener, address) = listener().await;
    let (stop, stopped) = tokio::sync::oneshot::channel::<()>();
    let first = tokio::spawn(Endpoint::new(server()).serve_until(listener, stopped));
    let client = Client::connect(url("http", address)).await.unwrap();
    client.call(subtract(1, 1)).await.unwrap();
    drop(stop);
    first.await.unwrap().unwrap();
    let listener = tokio::net::TcpListener::bind(address).await.unwrap();
    tokio::spawn(Endpoint::new(server()).serve(listener));
    tokio::time::sleep(MOMENT).await;
    assert_eq!(client.call(subtract(2, 1)).await.unwrap(), 1);
}

#[tokio::test]
async fn events_need_a_connection_that_stays_open() {
    let client = over_http(&server()).await;
    fails(client.subscribe(ticks(1, true)).await, NotSent, "such as a WebSocket");
    fails(client.listen::<()>("tick"), NotSent, "such as a WebSocket");
}
