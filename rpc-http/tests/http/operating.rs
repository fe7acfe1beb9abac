//! Routes beside the endpoint, health, the notice of shutdown, proxies and challenges.

use std::convert::Infallible;
use std::io::BufRead;
use std::net::{SocketAddr, TcpStream};
use std::thread::sleep;
use std::time::Duration;

use axum::Router;
use axum::body::Body;
use axum::extract::ConnectInfo;
use axum::routing::{get, post as on_post};
use futures_util::{StreamExt, stream};
use rpc_core::RateLimit;
use rpc_http::{Endpoint, Tokens};
use tokio::sync::oneshot;
use tokio::task::JoinHandle;

use crate::client::{Client, PING, ask, post};
use crate::server::{RUNTIME, endpoint, endpoint_of, gated, listen, serve, serve_both};

const MOMENT: Duration = Duration::from_millis(100);

fn app() -> Router {
    let peer = async |ConnectInfo(peer): ConnectInfo<SocketAddr>| peer.ip().to_string();
    let ticks = async || {
        Body::from_stream(stream::iter(1..=6).then(async |tick| {
            tokio::time::sleep(MOMENT).await;
            Ok::<_, Infallible>(format!("tick {tick}\n"))
        }))
    };
    let router = Router::new().route("/peer", get(peer)).route("/api/ticks", get(ticks));
    router.route("/echo", on_post(async |text: String| text))
}

fn stoppable(endpoint: Endpoint) -> (SocketAddr, oneshot::Sender<()>, JoinHandle<()>) {
    let ((listener, address), (stop, stopped)) = (listen(), oneshot::channel());
    let serving = async { endpoint.serve_until(listener, stopped).await.unwrap() };
    (address, stop, RUNTIME.spawn(serving))
}

fn hears_the_last_tick(client: &mut Client) -> bool {
    (&mut client.0).lines().map_while(Result::ok).any(|line| line == "tick 6")
}

#[test]
fn health_and_the_router_need_no_token_and_calls_still_do() {
    let more = Router::new().route("/more", get(async || "more"));
    let endpoint = endpoint().tokens(Tokens::new(["secret"])).health("health");
    for address in serve_both(endpoint.routes(app()).routes(more)) {
        assert_eq!(ask(address, "GET /health?probe=1", &[], "").body, "ok\n");
        assert_eq!(ask(address, "POST /health", &[], "").status, 405);
        assert_eq!(ask(address, "GET /peer", &[], "").body, "127.0.0.1");
        assert_eq!(ask(address, "GET /more", &[], "").body, "more");
        assert_eq!(ask(address, "GET /nothing", &[], "").status, 404);
        assert_eq!(post(address, &[], PING).verdict(), (401, -32401));
    }
}

#[test]
fn nothing_beside_the_endpoint_takes_its_path() {
    let address = serve(endpoint().health("/api").routes(Router::new().fallback(async || "app")));
    assert_eq!(post(address, &[], PING).verdict(), (200, 0));
    assert_eq!(ask(address, "POST /api/other", &[], "").body, "app");
}

#[test]
fn a_stalled_upload_to_the_router_gives_its_place_under_the_cap_back() {
    let address = serve(endpoint().routes(app()).max_connections(1).idle_timeout(MOMENT * 3));
    let mut stalled = Client::connect(address);
    stalled.write("POST /echo HTTP/1.1\r\nHost: x\r\nContent-Length: 9\r\n\r\nhalf");
    assert_eq!(stalled.reply().status, 400);
    drop(stalled);
    assert_eq!(ask(address, "POST /echo", &[], "whole").body, "whole");
}

#[test]
fn a_streamed_reply_of_the_router_is_not_idle_and_shutdown_waits_for_it() {
    let (address, stop, serving) = stoppable(endpoint().routes(app()).idle_timeout(MOMENT * 2));
    let mut client = Client::connect(address);
    assert_eq!(client.send("GET /api/ticks", &[], "").reply().status, 200);
    drop(stop);
    assert!(hears_the_last_tick(&mut client));
    drop(client);
    RUNTIME.block_on(serving).unwrap();
}

#[test]
fn during_the_delay_health_fails_and_calls_are_answered() {
    let endpoint = endpoint().health("/health").shutdown_delay(Duration::MAX);
    let (other, (address, stop, serving)) = (serve(endpoint.clone()), stoppable(endpoint));
    let health = |address| ask(address, "GET /health", &[], "").status;
    assert_eq!(health(address), 200);
    drop(stop);
    assert!((0..1000).any(|_| health(address) == 503));
    let reply = post(address, &[], PING);
    assert_eq!((reply.verdict(), reply.header("connection")), ((200, 0), None));
    assert_eq!(health(other), 200);
    serving.abort();
}

#[test]
fn after_the_delay_an_idle_connection_may_send_a_last_call() {
    let (address, stop, serving) = stoppable(endpoint().shutdown_delay(MOMENT * 10));
    let mut pooled = Client::connect(address);
    assert_eq!(pooled.send("POST /api", &[], PING).reply().header("connection"), None);
    drop(stop);
    while TcpStream::connect(address).is_ok() {
        sleep(MOMENT / 5);
    }
    let last = pooled.send("POST /api", &[], PING).reply();
    assert_eq!((last.verdict(), last.header("connection")), ((200, 0), Some("close")));
    drop(pooled);
    RUNTIME.block_on(serving).unwrap();
}

#[test]
fn a_forwarded_address_counts_only_from_a_listed_proxy() {
    for (proxy, client) in [("127.0.0.0/8", "203.0.113.7"), ("10.0.0.1", "127.0.0.1")] {
        for address in serve_both(endpoint().trust_proxies([proxy]).unwrap()) {
            let forwarded = ["X-Forwarded-For: 192.0.2.1, 203.0.113.7"];
            let reply = post(address, &forwarded, r#"{"id":1,"method":"caller"}"#);
            assert_eq!(reply.json()["result"]["client"], client);
        }
    }
    let error = endpoint().trust_proxies(["nginx"]).unwrap_err().to_string();
    assert!(error.starts_with(r#""nginx" is not an IP address"#), "{error}");
}

#[test]
fn a_call_over_the_rate_limit_is_429_with_retry_after() {
    let limit = RateLimit::new(1, Duration::from_secs(3600));
    let endpoint = endpoint_of(gated().0.middleware(limit)).error_statuses(true);
    let address = serve(endpoint.trust_proxies(["127.0.0.1"]).unwrap());
    let from = |client: &str| post(address, &[&format!("X-Forwarded-For: {client}")], PING);
    assert_eq!([from("192.0.2.1").status, from("192.0.2.2").status], [200; 2]);
    let refused = from("192.0.2.1");
    assert_eq!(refused.verdict(), (429, -32429));
    let seconds: u32 = refused.header("retry-after").unwrap().parse().unwrap();
    assert!((3500..=3600).contains(&seconds), "{seconds}");
}

#[test]
fn a_wrong_token_can_be_a_challenge() {
    let endpoint = endpoint().tokens(Tokens::new(["secret"])).challenge_wrong_tokens(true);
    for address in serve_both(endpoint) {
        let wrong = post(address, &["Authorization: Bearer stale"], PING);
        assert_eq!(wrong.verdict(), (401, -32403));
        assert_eq!(wrong.header("www-authenticate"), Some(r#"Bearer error="invalid_token""#));
        assert_eq!(post(address, &[], PING).header("www-authenticate"), Some("Bearer"));
        assert_eq!(post(address, &["Origin: https://elsewhere.example"], PING).status, 403);
    }
}
