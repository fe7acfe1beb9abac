//! Who may call.

use http::Method;
use rpc_core::Identity;
use rpc_http::{Endpoint, Tokens};

use crate::client::{PING, ask, post};
use crate::server::{endpoint, serve, serve_both};

fn guarded() -> Endpoint {
    let root = Identity::new("root").with_scopes(["admin"]);
    endpoint().tokens(Tokens::new(["sesame"]).grant("master", root))
}

#[test]
fn a_missing_token_is_401_and_a_wrong_one_403() {
    for address in serve_both(guarded()) {
        for (header, verdict) in [
            ("X-Other: sesame", (401, -32401)),
            ("Ufo-RPC-Token: ", (401, -32401)),
            ("Ufo-RPC-Token: sesam", (403, -32403)),
            ("Authorization: Bearer sesame2", (403, -32403)),
            ("ufo-rpc-token: sesame", (200, 0)),
            ("Authorization: bearer sesame", (200, 0)),
        ] {
            let reply = post(address, &[header], PING);
            assert!(
                reply.verdict() == verdict && !reply.body.contains("sesam"),
                "{header}: {reply:?}"
            );
            assert_eq!(reply.header("www-authenticate").is_some(), reply.status == 401);
        }
    }
}

#[test]
fn every_method_route_and_query_string_is_guarded() {
    for address in serve_both(guarded()) {
        for method in ["GET", "POST", "PUT", "OPTIONS"] {
            for target in ["/api", "/api/", "/api?token=sesame", "/api?/docs", "/api/?x"] {
                assert_eq!(ask(address, &format!("{method} {target}"), &[], PING).status, 401);
            }
        }
    }
}

#[test]
fn an_empty_list_lets_nobody_in() {
    let address = serve(endpoint().tokens(Tokens::new(Vec::<String>::new())).protected_methods([]));
    assert_eq!(post(address, &[], PING).status, 401);
    assert_eq!(post(address, &["Ufo-RPC-Token: x"], PING).status, 403);
}

#[test]
fn a_batch_mixes_permitted_and_forbidden_methods() {
    let batch = format!(r#"[{PING},{{"id":2,"method":"admin"}}]"#);
    let address = serve(guarded().protected_methods([Method::GET]));
    assert_eq!(ask(address, "GET /api", &[], "").status, 401);
    for (token, code) in [("", Some(-32401)), ("sesame", Some(-32403)), ("master", None)] {
        let replies = post(address, &[&format!("Ufo-RPC-Token: {token}")], &batch).json();
        assert_eq!(
            (&replies[0]["result"], replies[1]["error"]["code"].as_i64()),
            (&"PONG".into(), code)
        );
    }
}

#[test]
fn a_method_learns_the_identity_and_cannot_print_the_token_by_accident() {
    let endpoint = endpoint().tokens(Tokens::new(["sesame"]).token_header("X-Key"));
    assert!(!format!("{endpoint:?}").contains("sesame"));
    let address = serve(endpoint);
    for header in ["X-Key: sesame", "Authorization: Bearer sesame"] {
        let reply = post(address, &[header], r#"{"id":1,"method":"caller"}"#);
        assert!(
            reply.json()["result"]["name"] == "client-1" && !reply.body.contains("sesame"),
            "{reply:?}"
        );
    }
}
