//! Another protocol beside the endpoint.

use std::convert::Infallible;
use std::sync::Arc;

use axum::body::Body;
use rpc_core::{Context, Error, Identity, Responder, async_trait};
use rpc_http::http::StatusCode;
use rpc_http::{Answer, Bytes, Endpoint, Protocol, Tokens};

use crate::client::{Client, PING, ask, post};
use crate::server::{Gate, endpoint_of, gated, serve, serve_both};

/// Names its caller, and on `later` goes on to wait at the gate.
struct Greeter(Responder);

#[async_trait]
impl Protocol for Greeter {
    async fn answer(&self, message: Bytes, context: Context) -> Answer {
        let greeting = format!("hello {}", context.identity().map_or("you", Identity::name));
        if message != "later" {
            return Answer::new(greeting);
        }
        let responder = self.0.clone();
        Answer::streaming(greeting, async move {
            drop(responder.respond(r#"{"method":"wait"}"#).await);
        })
    }

    fn refusal(&self, _: StatusCode, error: Error) -> Vec<u8> {
        format!("refused {}", error.code()).into()
    }
}

fn with_greeter() -> (Endpoint, Arc<Gate>) {
    let (builder, gate) = gated();
    let endpoint = endpoint_of(builder.max_request_size(100));
    let greeter = Greeter(endpoint.responder().clone());
    (endpoint.protocol("greet", greeter), gate)
}

#[test]
fn a_protocol_is_behind_the_endpoints_guards_and_words_their_refusals() {
    const TOKEN: &str = "Authorization: Bearer secret";
    for address in serve_both(with_greeter().0.tokens(Tokens::new(["secret"]))) {
        let outcome = |line, headers: &[&str], body: &str| {
            let reply = ask(address, line, headers, body);
            format!("{} {}", reply.status, reply.body)
        };
        assert_eq!(outcome("POST /greet", &[TOKEN], ""), "200 hello client-1");
        assert_eq!(outcome("POST /greet/", &[TOKEN], ""), "200 hello client-1");
        assert_eq!(outcome("POST /greet", &[], ""), "401 refused -32401");
        assert_eq!(outcome("POST /greet", &["Authorization: Bearer x"], ""), "401 refused -32403");
        let foreign = [TOKEN, "Origin: https://elsewhere.example"];
        assert_eq!(outcome("POST /greet", &foreign, ""), "403 refused -32403");
        assert_eq!(outcome("POST /greet", &[TOKEN], &"x".repeat(101)), "413 refused -32002");
        assert_eq!(outcome("GET /greet", &[TOKEN], ""), "405 refused -32600");
        assert_eq!(ask(address, "POST /greeting", &[TOKEN], "").status, 404);
        assert_eq!(post(address, &[TOKEN], PING).verdict(), (200, 0));
    }
}

#[test]
fn work_behind_an_answer_keeps_its_place_under_the_cap() {
    let (endpoint, gate) = with_greeter();
    let [address, _] = serve_both(endpoint.max_concurrent_requests(1));
    assert_eq!(ask(address, "POST /greet", &[], "later").body, "hello you");
    gate.expect("started");
    assert_eq!(post(address, &[], PING).verdict(), (503, -32002));
    gate.open();
    gate.expect("finished");
}

/// Streams as many bytes as it is asked for, in one piece.
struct Filler;

#[async_trait]
impl Protocol for Filler {
    async fn answer(&self, message: Bytes, _: Context) -> Answer {
        let piece = vec![b'x'; str::from_utf8(&message).unwrap().parse().unwrap()];
        Answer::new(Body::from_stream(futures_util::stream::iter([Ok::<_, Infallible>(piece)])))
    }
}

#[test]
fn a_streamed_answer_counts_against_the_memory_budget() {
    let endpoint = endpoint_of(gated().0.max_request_size(100).max_response_size(100));
    let address = serve(endpoint.max_buffered_bytes(1_000_000).protocol("/fill", Filler));
    let received = |len: &str| {
        Client::connect(address).send("POST /fill", &["Connection: close"], len).until_closed()
    };
    assert!(received("2000000") < 1000);
    assert!((0..3).all(|_| received("600000") > 600_000));
}
