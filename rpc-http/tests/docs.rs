//! The documents and the explorer's files, fetched over loopback.

use std::net::SocketAddr;

use axum::Router;
use http::{Request, Response};
use http_body_util::BodyExt;
use hyper_util::rt::TokioIo;
use rpc_core::{Identity, MethodOptions, Responder, rpc_method};
use rpc_docs::{ExplorerFile, OpenRpc, TypeScriptOptions};
use rpc_http::{Endpoint, Tokens};
use serde_json::{Value, json};
use tokio::net::{TcpListener, TcpStream};

const DOCUMENTS: [&str; 6] = [
    "/api",
    "/api/",
    "/api/openrpc.json",
    "/api/soapui.xml",
    "/api/client.ts",
    "/api/docs/api.json",
];

/// Knows a confidential sum.
#[rpc_method("confidential")]
fn confidential(addend: u8) -> u16 {
    u16::from(addend) + 41
}

fn endpoint() -> Endpoint {
    Endpoint::new(Responder::builder().build().unwrap())
}

struct Server(SocketAddr);

impl Server {
    async fn alone(endpoint: Endpoint) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let server = Self(listener.local_addr().unwrap());
        tokio::spawn(endpoint.serve(listener));
        server
    }

    async fn app(app: Router) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let server = Self(listener.local_addr().unwrap());
        tokio::spawn(axum::serve(listener, app).into_future());
        server
    }

    async fn send(&self, request: http::request::Builder, body: &str) -> Response<String> {
        let stream = TokioIo::new(TcpStream::connect(self.0).await.unwrap());
        let (mut sender, connection) = hyper::client::conn::http1::handshake(stream).await.unwrap();
        tokio::spawn(connection);
        let request = request.header("host", self.0.to_string()).body(body.to_owned()).unwrap();
        let (head, body) = sender.send_request(request).await.unwrap().into_parts();
        let body = body.collect().await.unwrap().to_bytes();
        Response::from_parts(head, String::from_utf8(body.to_vec()).unwrap())
    }

    async fn get(&self, path: &str) -> Response<String> {
        self.send(Request::get(path), "").await
    }

    async fn get_as(&self, path: &str, token: &str) -> Response<String> {
        self.send(Request::get(path).header("authorization", format!("Bearer {token}")), "").await
    }
}

fn json_of(response: Response<String>) -> Value {
    assert_eq!(response.headers()["content-type"], "application/json");
    serde_json::from_str(response.body()).unwrap()
}

#[tokio::test]
async fn the_openrpc_file_has_the_methods_that_discovery_answers() {
    let server = Server::alone(endpoint()).await;
    let discover = r#"{"id":1,"method":"rpc.discover"}"#;
    let discovered = json_of(server.send(Request::post("/api"), discover).await);
    let document = json_of(server.get("/api/openrpc.json").await);
    assert_eq!(document["methods"][0]["summary"], "Knows a confidential sum.");
    assert_eq!(document["methods"], discovered["result"]["methods"]);
}

#[tokio::test]
async fn a_soapui_request_runs_and_carries_the_token_from_the_query() {
    let server = Server::alone(endpoint()).await;
    let project = server.get("/api/soapui.xml?token=a%3C%26b").await.into_body();
    assert!(project.contains("<con:value>a&lt;&amp;b</con:value>"), "{project}");
    let body = project.split("<con:request>").nth(1).unwrap().split('<').next().unwrap();
    assert_eq!(json_of(server.send(Request::post("/api"), body).await)["result"], 42);
}

#[tokio::test]
async fn show_examples_is_zero_or_one() {
    let server = Server::alone(endpoint()).await;
    let project = async |value| server.get(&format!("/api/soapui.xml?show_examples={value}")).await;
    assert!(project("1").await.body().contains(r#"{"addend":1}"#));
    assert!(project("0").await.body().contains(r#"{"addend":"integer"}"#));
    let refused = project("maybe").await;
    assert_eq!(refused.status(), 400);
    assert!(refused.body().contains("show_examples"));
}

#[tokio::test]
async fn the_typescript_client_is_that_of_the_openrpc_file() {
    let server = Server::alone(endpoint()).await;
    let document = OpenRpc::parse(server.get("/api/openrpc.json").await.body()).unwrap();
    for (query, bigint) in [("", false), ("?bigint=1", true)] {
        let expected = rpc_docs::typescript(&document, &TypeScriptOptions::new().bigint(bigint));
        assert_eq!(server.get(&format!("/api/client.ts{query}")).await.body(), &expected);
    }
    assert_eq!(server.get("/api/client.ts?bigint=maybe").await.status(), 400);
}

#[tokio::test]
async fn documents_name_the_place_where_the_endpoint_is_nested() {
    let app = Router::new()
        .nest("/v2", endpoint().path("/rpc").into_router())
        .nest("/bare", endpoint().path("/").into_router())
        .nest_service("/service", endpoint())
        .merge(endpoint().path("/").into_router());
    let server = Server::app(app).await;
    for path in ["/v2/rpc", "/bare", "/service/api", "/"] {
        let below = path.trim_end_matches('/');
        assert_eq!(json_of(server.get(path).await)["target"], path);
        let document = json_of(server.get(&format!("{below}/openrpc.json")).await);
        assert_eq!(document["servers"][0]["url"], format!("http://{}{path}", server.0));
        let project = server.get(&format!("{below}/soapui.xml")).await;
        assert!(project.body().contains(&format!(r#"path="{path}""#)), "{path}");
        assert_eq!(server.get(&format!("{below}/docs")).await.status(), 200);
    }
}

#[tokio::test]
async fn a_proxy_that_ends_tls_makes_the_address_https() {
    let server = Server::alone(endpoint()).await;
    let request = Request::get("/api/openrpc.json").header("x-forwarded-proto", "https");
    let document = json_of(server.send(request, "").await);
    assert_eq!(document["servers"][0]["url"], format!("https://{}/api", server.0));
}

#[tokio::test]
async fn a_proxy_gives_the_host_and_a_prefix_and_what_is_neither_is_passed_over() {
    let server = Server::alone(endpoint()).await;
    let address = async |host: &str, prefix: &str| {
        let request = Request::get("/api/openrpc.json").header("x-forwarded-host", host.as_bytes());
        let document = server.send(request.header("x-forwarded-prefix", prefix), "").await;
        json_of(document)["servers"][0]["url"].clone()
    };
    assert_eq!(address("shop.example, inner", "/v1/").await, "http://shop.example/v1/api");
    assert_eq!(address("[::1]:81", "/a%20b/c").await, "http://[::1]:81/a%20b/c/api");
    for (host, prefix) in [
        ("", ""),
        ("a.example/path", "v1"),
        ("user@a.example", "//a.example"),
        ("a.example:http", "/a/../b"),
        ("a.example:70000", "/%2E%2e"),
        (":80", "/a?b"),
        (r#"a"><b>"#, r#"/"><b>"#),
        ("${=1}", "/${=1}"),
        ("é.example", "/%zz"),
    ] {
        assert_eq!(address(host, prefix).await, format!("http://{}/api", server.0), "{host}");
    }
}

#[tokio::test]
async fn any_origin_gets_the_explorers_files_and_no_document() {
    let server = Server::alone(endpoint()).await;
    let get =
        |path: &str| server.send(Request::get(path).header("origin", "https://a.example"), "");
    for file in ExplorerFile::all() {
        let reply = get(&format!("/api{}", file.path())).await;
        assert_eq!(reply.status(), 200);
        assert!(!reply.headers().contains_key("access-control-allow-origin"));
    }
    for path in DOCUMENTS {
        assert_eq!(get(path).await.status(), 403, "{path}");
    }
}

#[tokio::test]
async fn tokens_guard_every_document_and_only_soapui_takes_one_from_the_query() {
    let server =
        Server::alone(endpoint().tokens(Tokens::new(["sesame"]).token_header("X-Key"))).await;
    for path in DOCUMENTS {
        assert_eq!(server.get(path).await.status(), 401, "{path}");
        assert_eq!(server.send(Request::head(path), "").await.status(), 401, "{path}");
        assert_eq!(server.get_as(path, "wrong").await.status(), 403, "{path}");
        assert!(server.get_as(path, "sesame").await.body().contains("confidential"), "{path}");
        let by_query = server.get(&format!("{path}?token=sesame")).await;
        assert_eq!(by_query.status(), if path.ends_with(".xml") { 200 } else { 401 }, "{path}");
    }
    assert_eq!(server.get("/api/soapui.xml?token=wrong").await.status(), 403);
    let project = server.get("/api/soapui.xml?token=sesame").await;
    assert!(project.body().contains("<con:name>X-Key</con:name>"));
    assert_eq!(project.headers()["cache-control"], "no-store");
}

#[tokio::test]
async fn a_guarded_explorer_loads_empty_under_a_strict_policy() {
    let server = Server::alone(endpoint().tokens(Tokens::new(["sesame"]))).await;
    for file in ExplorerFile::all() {
        let path = format!("/api{}", file.path());
        let response = server.get(&path).await;
        assert_eq!(response.body(), file.content());
        assert_eq!(response.headers()["content-type"], file.content_type());
        let policy = response.headers()["content-security-policy"].to_str().unwrap();
        assert!(policy.starts_with("default-src 'none'") && !policy.contains("unsafe"));
        assert_eq!(server.send(Request::post(&path), "").await.status(), 401);
    }
    assert_eq!(server.get("/api/docs/").await.headers()["location"], "../docs");
}

#[tokio::test]
async fn a_scope_on_discovery_guards_the_documents_too() {
    let responder =
        Responder::builder().options("rpc.discover", MethodOptions::new().scope("docs"));
    let tokens = Tokens::new(["caller"]).grant("reader", Identity::new("r").with_scopes(["docs"]));
    let endpoint = Endpoint::new(responder.build().unwrap()).tokens(tokens).protected_methods([]);
    let server = Server::alone(endpoint).await;
    for path in DOCUMENTS {
        let without = server.get(path).await.status();
        let caller = server.get_as(path, "caller").await.status();
        let reader = server.get_as(path, "reader").await.status();
        assert_eq!([without, caller, reader], [401, 403, 200], "{path}");
    }
}

#[tokio::test]
async fn a_call_sent_to_a_document_is_told_where_to_go() {
    let server = Server::alone(endpoint()).await;
    let response = server.send(Request::post("/api/docs"), "{}").await;
    assert_eq!(response.status(), 405);
    assert!(response.body().contains("POST calls to /api"));
}

#[tokio::test]
async fn turned_off_they_are_gone_and_leave_their_paths_to_the_app() {
    let own = Router::new().route("/api/docs", axum::routing::get(async || "mine"));
    let server = Server::app(own.merge(endpoint().docs(false).into_router())).await;
    assert_eq!(server.get("/api/docs").await.body(), "mine");
    assert_eq!(server.get("/api/openrpc.json").await.status(), 404);
    assert_eq!(server.get("/api").await.status(), 405);
    let reply = json_of(server.send(Request::post("/api"), r#"{"id":1,"method":"ping"}"#).await);
    assert_eq!(reply["result"], json!("PONG"));
}
