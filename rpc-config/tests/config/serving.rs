use std::net::SocketAddr;

use axum::http::HeaderMap;
use axum::{Router, routing::post};
use rpc_core::{Error, Responder};
use serde_json::{Value, json};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream};

use crate::load;

const PING: &str = r#"{"jsonrpc":"2.0","id":1,"method":"ping"}"#;

async fn listen() -> (TcpListener, SocketAddr) {
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let address = listener.local_addr().unwrap();
    (listener, address)
}

async fn serve(yaml: &str) -> SocketAddr {
    let endpoint = load("s.yaml", yaml).unwrap().endpoint(Responder::builder()).unwrap();
    let (listener, address) = listen().await;
    tokio::spawn(endpoint.serve(listener));
    address
}

/// Gives the status and the body. Each of `headers` ends with its line end.
async fn send(server: SocketAddr, start: &str, headers: &str, body: &str) -> (u16, String) {
    let mut socket = TcpStream::connect(server).await.unwrap();
    let request =
        format!("{start} HTTP/1.0\r\n{headers}Content-Length: {}\r\n\r\n{body}", body.len());
    socket.write_all(request.as_bytes()).await.unwrap();
    let mut reply = String::new();
    socket.read_to_string(&mut reply).await.unwrap();
    (reply[9..12].parse().unwrap(), reply.split_once("\r\n\r\n").unwrap().1.to_owned())
}

#[tokio::test]
async fn tokens_guard_every_http_method_unless_some_are_listed() {
    let server = serve("security: {clients_tokens: [sesame]}").await;
    assert_eq!(send(server, "GET /api", "", "").await.0, 401);
    assert_eq!(send(server, "POST /api", "", PING).await.0, 401);
    assert_eq!(send(server, "POST /api", "Ufo-RPC-Token: barley\r\n", PING).await.0, 403);
    assert_eq!(send(server, "POST /api", "Ufo-RPC-Token: sesame\r\n", PING).await.0, 200);
}

#[tokio::test]
async fn a_method_in_lower_case_is_protected_by_the_chosen_header() {
    let keys = "clients_tokens: [007], protected_methods: [post], token_key_in_header: X-Key";
    let server = serve(&format!("security: {{{keys}}}")).await;
    assert_ne!(send(server, "GET /api", "", "").await.0, 401);
    assert_eq!(send(server, "POST /api", "Ufo-RPC-Token: 007\r\n", PING).await.0, 401);
    assert_eq!(send(server, "POST /api", "X-Key: 7\r\n", PING).await.0, 403);
    assert_eq!(send(server, "POST /api", "X-Key: 007\r\n", PING).await.0, 200);
}

#[tokio::test]
async fn path_origins_and_limits_hold_on_the_wire() {
    let text = "path: /v2\nallow_origins: [https://a.example]\nlimits: {max_request_size: 50 B}";
    let server = serve(text).await;
    assert_eq!(send(server, "POST /api", "", PING).await.0, 404);
    assert_eq!(send(server, "POST /v2", "Origin: https://a.example\r\n", PING).await.0, 200);
    assert_eq!(send(server, "POST /v2", "Origin: https://b.example\r\n", PING).await.0, 403);
    assert_eq!(send(server, "POST /v2", "", &format!("{PING:51}")).await.0, 413);
}

#[tokio::test]
async fn a_callback_is_signed_and_goes_only_to_a_listed_origin() {
    let (deliveries, mut delivered) = tokio::sync::mpsc::unbounded_channel();
    let receive =
        async move |headers: HeaderMap, body: String| deliveries.send((headers, body)).unwrap();
    let (listener, receiver) = listen().await;
    tokio::spawn(axum::serve(listener, Router::new().route("/", post(receive))).into_future());
    let (_unlisted, unlisted) = listen().await;
    let secret = "A".repeat(32);
    let server =
        serve(&format!("callbacks: {{origins: ['http://{receiver}'], secret: {secret}}}")).await;
    let call_back = async |to: SocketAddr| {
        let params = json!({"$rpc.callback": format!("http://{to}/")});
        let request = json!({"id": 1, "method": "ping", "params": params}).to_string();
        serde_json::from_str::<Value>(&send(server, "POST /api", "", &request).await.1).unwrap()
    };

    assert_eq!(call_back(unlisted).await["error"]["code"], Error::INVALID_PARAMS);
    assert_eq!(call_back(receiver).await["result"]["callback"]["status"], true);
    let (headers, body) = delivered.recv().await.unwrap();
    assert!(headers.contains_key("webhook-signature") && body.contains("PONG"), "{body}");
}
