//! Statuses, headers and protocol versions.

use http::StatusCode;
use http_body_util::BodyExt;
use hyper_util::rt::{TokioExecutor, TokioIo};

use crate::client::{Client, PING, ask, post};
use crate::server::{RUNTIME, endpoint, serve, serve_both};

const PONG: &str = r#"{"jsonrpc":"2.0","id":1,"result":"PONG"}"#;

#[test]
fn any_content_type_gets_exactly_application_json() {
    for address in serve_both(endpoint()) {
        for headers in
            [&[][..], &["Content-Type: application/json-rpc"], &["Content-Type: text/plain"]]
        {
            let reply = post(address, headers, PING);
            assert_eq!(
                (reply.status, reply.header("content-type")),
                (200, Some("application/json"))
            );
            assert_eq!(reply.body, PONG);
        }
    }
}

#[test]
fn errors_and_notifications_are_200_unless_set_otherwise() {
    let (plain, notification) = (serve(endpoint()), r#"{"method":"ping"}"#);
    let mapped = serve(endpoint().error_statuses(true).notification_status(StatusCode::NO_CONTENT));
    let reply = post(plain, &[], notification);
    assert_eq!((reply.status, reply.header("content-length")), (200, Some("0")));
    assert_eq!(post(mapped, &[], notification).status, 204);
    for (code, status) in
        [(-32700, 400), (-32600, 400), (-32602, 400), (-32601, 404), (-32603, 500), (7, 500)]
    {
        let call = format!(r#"{{"id":1,"method":"fail","params":[{code}]}}"#);
        assert_eq!(post(plain, &[], &call).verdict(), (200, code));
        assert_eq!(post(mapped, &[], &call).verdict(), (status, code));
        assert_eq!(post(mapped, &[], format!("[{call}]")).status, 200);
    }
}

#[test]
fn the_path_can_be_set_and_a_wrong_one_says_where_to_go() {
    for (path, target) in
        [("rpc/v1/", "/rpc/v1"), ("/rpc", "/rpc/?x=1"), ("/", "/"), ("/:a", "/:a")]
    {
        for address in serve_both(endpoint().path(path)) {
            assert_eq!(ask(address, &format!("POST {target}"), &[], PING).body, PONG);
            assert_eq!(post(address, &[], PING).status, 404);
        }
    }
    let address = serve(endpoint());
    assert!(ask(address, "POST /apix", &[], PING).body.contains("POST calls to /api"));
    let reply = ask(address, "PUT /api", &[], PING);
    assert!(reply.status == 405 && reply.header("allow").unwrap().contains("POST"));
}

#[test]
fn http_1_0_is_answered_and_closed() {
    let mut client = Client::connect(serve(endpoint()));
    client.write(format!("POST /api HTTP/1.0\r\nContent-Length: {}\r\n\r\n{PING}", PING.len()));
    assert_eq!(client.reply().body, PONG);
    assert_eq!(client.until_closed(), 0);
}

#[test]
fn a_client_that_closes_its_sending_half_still_gets_an_answer_that_is_ready() {
    let address = serve(endpoint());
    for _ in 0..50 {
        let mut client = Client::connect(address);
        client
            .send("POST /api", &[], PING)
            .0
            .get_ref()
            .shutdown(std::net::Shutdown::Write)
            .unwrap();
        assert_eq!(client.reply().body, PONG);
    }
}

#[test]
fn http_2_is_spoken_without_tls() {
    let address = serve(endpoint());
    let body = RUNTIME.block_on(async {
        let socket = TokioIo::new(tokio::net::TcpStream::connect(address).await.unwrap());
        let handshake = hyper::client::conn::http2::handshake(TokioExecutor::new(), socket);
        let (mut sender, connection) = handshake.await.unwrap();
        tokio::spawn(connection);
        let own = format!("http://{address}");
        let request = http::Request::post(format!("{own}/api")).header("origin", &own);
        let response = sender.send_request(request.body(PING.to_owned()).unwrap()).await.unwrap();
        response.collect().await.unwrap().to_bytes()
    });
    assert_eq!(body, PONG);
}

#[test]
fn a_method_can_read_headers_and_the_peers_address() {
    for address in serve_both(endpoint()) {
        let mut client = Client::connect(address);
        let reply =
            client.send("POST /api", &["x-tenant: north"], r#"{"id":1,"method":"caller"}"#).reply();
        let (caller, own) = (&reply.json()["result"], client.0.get_ref().local_addr().unwrap());
        assert_eq!(
            (&caller["tenant"], &caller["peer"]),
            (&"north".into(), &own.to_string().into())
        );
    }
}
