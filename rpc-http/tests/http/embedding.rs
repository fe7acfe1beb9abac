//! The endpoint among an axum app's own routes, layers and handlers.

use axum::routing::{get, post as post_route};
use axum::{Extension, Router};
use rpc_core::{Context, Error, Identity, Request};
use rpc_http::{RpcRequest, RpcResponse, Tokens};

use crate::client::{PING, ask, post};
use crate::server::{endpoint, endpoint_of, gated, serve_app};

const CALLER: &str = r#"{"id":1,"method":"caller"}"#;

#[test]
fn it_nests_and_leaves_the_apps_other_routes_alone() {
    let guarded = endpoint().tokens(Tokens::new(["t"])).into_router();
    let app = Router::new().route("/v1/api/{page}", get(async || "page")).nest("/v1", guarded);
    let address = serve_app(app.fallback(async || "elsewhere"));
    assert_eq!(ask(address, "POST /v1/api", &["Ufo-RPC-Token: t"], PING).verdict(), (200, 0));
    assert_eq!(ask(address, "GET /v1/api/about", &[], "").body, "page");
    assert_eq!(post(address, &[], PING).body, "elsewhere");
}

#[test]
fn a_layer_can_start_the_context() {
    let context = Context::new().with(Identity::new("from a cookie"));
    let address = serve_app(endpoint().into_router().layer(Extension(context)));
    assert_eq!(post(address, &[], CALLER).json()["result"]["name"], "from a cookie");
}

async fn own_handler(request: RpcRequest) -> RpcResponse {
    if let Ok(batch @ Request::Batch(_)) = request.parse() {
        return request.reply(batch.refuse(Error::new(4000, "One at a time")));
    }
    request.with("south").respond().await
}

#[test]
fn a_handler_of_ones_own_is_behind_the_endpoints_guards() {
    let endpoint = endpoint_of(gated().0.max_request_size(100)).tokens(Tokens::new(["t"]));
    let endpoint = endpoint.allow_origins(["https://app.example"]).unwrap();
    let address =
        serve_app(Router::new().route("/api", post_route(own_handler)).with_state(endpoint));
    let token = "Ufo-RPC-Token: t";

    let reply = post(address, &[token, "Origin: https://app.example"], CALLER);
    let caller = &reply.json()["result"];
    assert_eq!((&caller["name"], &caller["tenant"]), (&"client-1".into(), &"south".into()));
    assert_eq!(reply.header("access-control-allow-origin"), Some("https://app.example"));
    assert_eq!(post(address, &[token], format!("[{PING}]")).json()[0]["error"]["code"], 4000);

    assert_eq!(post(address, &[], PING).verdict(), (401, -32401));
    assert_eq!(
        post(address, &[token, "Origin: https://other.example"], PING).verdict(),
        (403, -32403)
    );
    assert_eq!(post(address, &[token], format!("{PING:101}")).verdict(), (413, -32002));
}
