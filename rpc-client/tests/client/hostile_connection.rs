//! Peers on a connection that answer wrongly, endlessly or never.

use futures::StreamExt;
use rpc_client::Client;
use rpc_client::ErrorKind::{NotSent, OutcomeUnknown, Server};
use rpc_http::Endpoint;
use serde_json::json;
use tokio::join;

use crate::rig::{MOMENT, fails, listener, serve, url};
use crate::script::Script;
use crate::service::{echo, server};

const REFUSAL: &str = r#"{"jsonrpc":"2.0","id":null,"error":{"code":-32600,"message":"Refused"}}"#;

#[tokio::test]
async fn strays_and_noise_are_not_answered_and_the_connection_lives() {
    let (client, mut server) = Script::serving(Client::builder());
    let (outcome, ()) = join!(client.call(echo(0)), async {
        let request = server.read().await;
        for noise in [r#"{"id":99,"result":0}"#, r#"{"id":"x","error":{}}"#, "[INFO] up", "<p>"] {
            server.write(noise).await;
        }
        server.reply(&request, "first").await;
        server.reply(&request, "again").await;
    });
    assert_eq!(outcome.unwrap(), "first");
    server.expect_quiet().await;
}

#[tokio::test]
async fn an_error_without_an_id_goes_to_the_call_that_gets_no_other_answer() {
    let (client, mut server) = Script::serving(Client::builder());
    let (first, second, ()) = join!(biased; client.call(echo(1)), client.call(echo(2)), async {
        let (first, _) = (server.read().await, server.read().await);
        server.write(REFUSAL).await;
        server.reply(&first, 1).await;
    });
    assert_eq!(first.unwrap(), 1);
    fails(second, Server, "Refused");
    server.expect_quiet().await;
}

#[tokio::test]
async fn an_error_that_a_notification_may_have_caused_fails_no_call() {
    let (client, mut server) = Script::serving(Client::builder());
    client.notify(echo(0)).await.unwrap();
    let (outcome, ()) = join!(client.call(echo(1)), async {
        let (_, call) = (server.read().await, server.read().await);
        server.write(REFUSAL).await;
        server.reply(&call, 1).await;
    });
    assert_eq!(outcome.unwrap(), 1);
}

#[tokio::test]
async fn a_truncated_or_oversized_reply_fails_its_call_and_no_later_one() {
    let (client, mut server) = Script::serving(Client::builder().max_response_size(1000));
    let long = json!({"id": 2, "result": "x".repeat(1_000_000)}).to_string();
    for (reply, flaw) in [(r#"{"id":1,"resu"#, "cut off"), (&long, "limit of 1000 bytes")] {
        let (outcome, ()) = join!(client.call(echo(0)), async {
            server.read().await;
            server.write(reply).await;
        });
        fails(outcome, OutcomeUnknown, flaw);
    }
    assert_eq!(join!(client.call(echo(0)), server.answer(7)).0.unwrap(), 7);
}

#[tokio::test]
async fn a_missing_or_repeated_id_in_a_batch_fails_only_its_call() {
    let (client, mut server) = Script::serving(Client::builder());
    let (outcomes, ()) = join!(client.batch([0; 3].map(echo)), async {
        server.read().await;
        server.write(json!([3, 2, 2].map(|id| json!({"id": id, "result": id})))).await;
    });
    let [missing, repeated, sound] = outcomes.unwrap();
    fails(missing, OutcomeUnknown, "no answer");
    fails(repeated, OutcomeUnknown, "repeats");
    assert_eq!(sound.unwrap(), 3);
}

#[tokio::test(start_paused = true)]
async fn silence_ends_at_the_time_limit_and_the_call_is_cancelled_if_that_is_on() {
    for cancels in [true, false] {
        let (client, mut server) = Script::serving(Client::builder().send_cancellations(cancels));
        fails(client.call(echo(0)).await, OutcomeUnknown, "timed out");
        let id = server.read().await["id"].take();
        if cancels {
            let cancel =
                json!({"jsonrpc": "2.0", "method": "$/cancelRequest", "params": {"id": id}});
            assert_eq!(server.read().await, cancel);
        }
        server.expect_quiet().await;
    }
}

#[tokio::test(start_paused = true)]
async fn a_server_that_does_not_read_holds_later_calls_back_unsent() {
    let (client, _server) = Script::serving(Client::builder());
    fails(client.call(echo("x".repeat(1_000_000))).await, OutcomeUnknown, "timed out");
    fails(client.call(echo(0)).await, NotSent, "timed out");
    fails(client.notify(echo(0)).await, NotSent, "timed out");
}

#[tokio::test]
async fn the_end_of_the_stream_fails_calls_at_once() {
    let (client, mut server) = Script::serving(Client::builder());
    let (outcome, ()) = join!(client.call(echo(0)), async {
        server.read().await;
        server.end_output().await;
    });
    fails(outcome, OutcomeUnknown, "the connection was closed");
    fails(client.call(echo(0)).await, NotSent, "the connection was closed");
}

#[tokio::test]
async fn an_oversized_websocket_message_names_the_limit_and_the_client_recovers() {
    let address = url("ws", serve(Endpoint::new(server())).await);
    let client = Client::builder().max_response_size(1000).connect(address).await.unwrap();
    fails(client.call(echo("x".repeat(2000))).await, OutcomeUnknown, "limit of 1000 bytes");
    assert_eq!(client.call(echo(1)).await.unwrap(), 1);
}

#[tokio::test]
async fn a_websocket_is_lost_when_its_pings_go_unanswered() {
    let (listener, address) = listener().await;
    let connecting = Client::builder().keep_alive(MOMENT).connect(url("ws", address));
    let (client, mut socket) = join!(connecting, async {
        let stream = listener.accept().await.unwrap().0;
        tokio_websockets::ServerBuilder::new().accept(stream).await.unwrap().1
    });
    assert!(socket.next().await.unwrap().unwrap().is_ping());
    fails(client.unwrap().call(echo(0)).await, OutcomeUnknown, "a ping was not answered");
}
