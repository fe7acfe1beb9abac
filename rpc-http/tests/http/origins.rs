//! Which pages may call.

use tokio::net::TcpListener;

use crate::client::{PING, ask, post};
use crate::server::{RUNTIME, endpoint, serve, serve_both};

const ALLOW_ORIGIN: &str = "access-control-allow-origin";

#[test]
fn only_the_servers_own_origin_may_call_by_default() {
    for address in serve_both(endpoint()) {
        for (host, origin, status) in [
            ("127.0.0.1:81", "http://127.0.0.1:81", 200),
            ("localhost", "http://LOCALHOST:80", 200),
            ("[::1]:81", "http://[::1]:81", 200),
            ("127.0.0.1:81", "http://127.0.0.1:82", 403),
            ("127.0.0.1:81", "https://elsewhere.example", 403),
            ("127.0.0.1:81", "null", 403),
            ("rebound.example", "http://rebound.example", 403),
            ("localhost.example", "http://localhost.example", 403),
        ] {
            let reply =
                post(address, &[&format!("Host: {host}"), &format!("Origin: {origin}")], PING);
            assert_eq!((reply.status, reply.header(ALLOW_ORIGIN)), (status, None), "{origin}");
            assert_eq!(reply.body.contains("allow_origins"), status == 403);
        }
    }
}

#[test]
fn a_public_listener_takes_a_name_as_its_own_origin() {
    let listener = RUNTIME.block_on(TcpListener::bind("0.0.0.0:0")).unwrap();
    let address = ([127, 0, 0, 1], listener.local_addr().unwrap().port()).into();
    RUNTIME.spawn(endpoint().serve(listener));
    assert_eq!(
        post(address, &["Host: api.example", "Origin: https://api.example"], PING).status,
        200
    );
    assert_eq!(
        post(address, &["Host: api.example", "Origin: https://app.example"], PING).status,
        403
    );
}

#[test]
fn a_listed_origin_passes_its_preflight_and_can_read_errors_too() {
    let guarded = endpoint().tokens(rpc_http::Tokens::new(["t"]));
    let origin = "Origin: https://app.example";
    for address in serve_both(guarded.allow_origins(["https://App.example:443/"]).unwrap()) {
        let asks = [
            "Access-Control-Request-Method: POST",
            "Access-Control-Request-Headers: ufo-rpc-token",
        ];
        let preflight = ask(address, "OPTIONS /api", &[origin, asks[0], asks[1]], "");
        assert_eq!(preflight.header("access-control-allow-headers"), Some("ufo-rpc-token"));
        let (refused, answered) =
            (post(address, &[origin], PING), post(address, &[origin, "Ufo-RPC-Token: t"], PING));
        for (reply, status) in [(preflight, 204), (refused, 401), (answered, 200)] {
            assert_eq!(
                (reply.status, reply.header(ALLOW_ORIGIN)),
                (status, Some("https://app.example"))
            );
            assert_eq!(reply.header("vary"), Some("Origin"));
        }
        for other in
            ["http://app.example", "https://app.example.evil.example", "https://app.example:8443"]
        {
            assert_eq!(
                ask(address, "OPTIONS /api", &[&format!("Origin: {other}"), asks[0]], "").status,
                403
            );
        }
    }
}

#[test]
fn a_star_allows_any_origin_and_other_patterns_are_refused() {
    let reply = post(serve(endpoint().allow_origins(["*"]).unwrap()), &["Origin: null"], PING);
    assert_eq!((reply.status, reply.header(ALLOW_ORIGIN)), (200, Some("null")));
    for bad in [
        "app.example",
        "https://*.example",
        "https://a.example/path",
        "https://a.example:99999",
        "",
    ] {
        assert!(
            endpoint()
                .allow_origins([bad])
                .unwrap_err()
                .to_string()
                .starts_with(&format!("{bad:?}"))
        );
    }
}
