//! Who is let in.

use futures_util::{SinkExt, StreamExt};
use http_body_util::Empty;
use hyper::ext::Protocol;
use hyper_util::rt::{TokioExecutor, TokioIo};
use rpc_core::Identity;
use rpc_http::Tokens;
use serde_json::json;
use tokio::net::TcpStream;
use tokio_tungstenite::WebSocketStream;
use tokio_tungstenite::tungstenite::protocol::Role;

use crate::client::Client;
use crate::server::{HOSTS, Host, Server, Stage, soon};

const PROTOCOL: &str = "Sec-WebSocket-Protocol";

#[tokio::test]
async fn a_foreign_origin_is_refused_unless_it_is_listed() {
    for host in HOSTS {
        let endpoint = Stage::new().endpoint().allow_origins(["https://app.example"]).unwrap();
        let server = Server::start(host, endpoint).await;
        let refused = Client::offer(&server, &[("Origin", "https://elsewhere.example")]).await;
        assert_eq!(refused.unwrap_err(), 403);
        for origin in ["https://app.example", &format!("http://{}", server.address)] {
            let mut client = Client::offer(&server, &[("Origin", origin)]).await.unwrap();
            assert_eq!(client.call("ping", json!([])).await["result"], "PONG");
        }
    }
}

#[tokio::test]
async fn a_token_comes_in_a_header_or_as_a_subprotocol() {
    for host in HOSTS {
        // In base64 this token has `+` and padding, and in base64url `-` and none.
        let tokens = Tokens::default().grant("se>same", Identity::new("holder"));
        let server = Server::start(host, Stage::new().endpoint().tokens(tokens)).await;
        for (header, selected) in [
            (("Authorization", "Bearer se>same"), None),
            (("Ufo-RPC-Token", "se>same"), None),
            ((PROTOCOL, "jsonrpc, token.c2U-c2FtZQ"), Some("jsonrpc")),
            ((PROTOCOL, "token.c2U-c2FtZQ,jsonrpc"), Some("jsonrpc")),
        ] {
            let mut client = Client::offer(&server, &[header]).await.unwrap();
            assert_eq!(client.headers.get(PROTOCOL).map(|it| it.to_str().unwrap()), selected);
            assert_eq!(client.call("whoami", json!([])).await["result"], "holder");
        }
        for (offer, status) in [
            ("jsonrpc", 401),
            ("jsonrpc, token.", 401),
            ("jsonrpc, token.d3Jvbmc", 403),
            ("jsonrpc, token.c2U+c2FtZQ==", 403),
        ] {
            let refused = Client::offer(&server, &[(PROTOCOL, offer)]).await;
            assert_eq!(refused.unwrap_err(), status, "{offer}");
        }
    }
}

#[tokio::test]
async fn an_upgrade_counts_as_post() {
    for (protected, status) in [(http::Method::POST, Some(401)), (http::Method::GET, None)] {
        let endpoint = Stage::new().endpoint().tokens(Tokens::new(["sesame"]));
        let server = Server::start(Host::Alone, endpoint.protected_methods([protected])).await;
        assert_eq!(Client::offer(&server, &[]).await.err(), status);
    }
}

#[tokio::test]
async fn scopes_are_those_of_the_token() {
    let tokens = Tokens::new(["guest"]).grant("root", Identity::new("root").with_scopes(["admin"]));
    let server = Server::start(Host::Alone, Stage::new().endpoint().tokens(tokens)).await;
    for (token, code) in [("guest", json!(-32403)), ("root", json!(null))] {
        let mut client = Client::offer(&server, &[("Ufo-RPC-Token", token)]).await.unwrap();
        assert_eq!(client.call("restart", json!([])).await["error"]["code"], code);
    }
}

#[tokio::test]
async fn a_method_sees_the_upgrade_request_but_cannot_print_its_token() {
    for host in HOSTS {
        let server = Server::start(host, Stage::new().endpoint()).await;
        let headers = [(PROTOCOL, "jsonrpc, token.c2VzYW1l"), ("Accept-Language", "cy")];
        let mut client = Client::offer(&server, &headers).await.unwrap();
        let seen = client.call("request", json!([])).await["result"].take();
        assert_eq!(seen[0], client.socket.get_ref().local_addr().unwrap().to_string());
        let printed = seen[1].as_str().unwrap();
        assert!(printed.contains(r#""cy""#) && !printed.contains("c2VzYW1l"), "{printed}");
    }
}

#[tokio::test]
async fn a_broken_handshake_is_a_bad_request() {
    let server = Server::start(Host::Alone, Stage::new().endpoint()).await;
    for header in [("Sec-WebSocket-Version", "8"), ("Connection", "keep-alive")] {
        assert_eq!(Client::offer(&server, &[header]).await.unwrap_err(), 400);
    }
    let as_firefox_does = [("Connection", "keep-alive, Upgrade"), ("Upgrade", "WebSocket")];
    Client::offer(&server, &as_firefox_does).await.unwrap();
}

#[tokio::test]
async fn an_app_that_speaks_http2_opens_one_with_connect() {
    let server = Server::start(Host::Axum, Stage::new().endpoint()).await;
    let io = TokioIo::new(TcpStream::connect(server.address).await.unwrap());
    let (mut sender, connection) =
        hyper::client::conn::http2::handshake(TokioExecutor::new(), io).await.unwrap();
    tokio::spawn(connection);
    let request = http::Request::connect(format!("http://{}/api", server.address))
        .extension(Protocol::from_static("websocket"))
        .header("Sec-WebSocket-Version", "13");
    let request = request.body(Empty::<bytes::Bytes>::new()).unwrap();
    let reply = soon(sender.send_request(request)).await.unwrap();
    assert_eq!(reply.status(), 200);

    let io = TokioIo::new(hyper::upgrade::on(reply).await.unwrap());
    let mut socket = WebSocketStream::from_raw_socket(io, Role::Client, None).await;
    socket.send(r#"{"id":1,"method":"ping"}"#.into()).await.unwrap();
    let reply = soon(socket.next()).await.unwrap().unwrap();
    assert_eq!(reply.to_text().unwrap(), r#"{"jsonrpc":"2.0","id":1,"result":"PONG"}"#);
}

#[tokio::test]
async fn with_websockets_off_an_upgrade_is_an_ordinary_get() {
    let status_of_a_get = if cfg!(feature = "docs") { 200 } else { 405 };
    for host in HOSTS {
        let server = Server::start(host, Stage::new().endpoint().websocket(false)).await;
        assert_eq!(Client::offer(&server, &[]).await.unwrap_err(), status_of_a_get);
    }
}

#[cfg(feature = "docs")]
#[tokio::test]
async fn the_explorer_is_told_whether_websockets_are_on() {
    use http_body_util::BodyExt;
    use tower_service::Service;

    for on in [true, false] {
        let mut app: axum::Router = Stage::new().endpoint().websocket(on).into_router();
        let request = http::Request::get(format!("/api{}", rpc_docs::ExplorerFile::DATA_PATH));
        let reply = app.call(request.body(axum::body::Body::empty()).unwrap()).await.unwrap();
        let data = reply.into_body().collect().await.unwrap().to_bytes();
        assert_eq!(serde_json::from_slice::<serde_json::Value>(&data).unwrap()["websocket"], on);
    }
}
