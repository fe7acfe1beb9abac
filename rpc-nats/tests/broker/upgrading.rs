//! What the first release left in a broker is finished.

use std::time::Duration;

use async_nats::jetstream::stream::{Config, DiscardPolicy, RetentionPolicy};
use async_nats::{Client, jetstream};
use rpc_core::{Context, rpc_method};

use crate::rig::Rig;
use crate::server::{Server, until};

const CALL: &str = include_str!("../../fixtures/call-v1.json").trim_ascii_end();
const RESPONSE: &str = include_str!("../../fixtures/response-v1.json").trim_ascii_end();

#[rpc_method("order.pay", scope = "payments")]
fn pay(cents: u128, rate: f64, to: &str, #[context] context: &Context) -> String {
    format!("{} paid {to} {cents} at {rate}", context.identity().unwrap().name())
}

/// Makes the streams as the first release did: with the broker's default of one replica.
pub(crate) async fn create_first_streams(client: &Client, queue: &str) {
    let mut jetstream = jetstream::new(client.clone());
    // A cluster that has no leader yet drops the request.
    jetstream.set_timeout(Duration::from_secs(2));
    for (stage, retention) in [
        ("calls", RetentionPolicy::WorkQueue),
        ("responses", RetentionPolicy::WorkQueue),
        ("dead", RetentionPolicy::Limits),
    ] {
        let config = Config {
            name: format!("{queue}-{stage}"),
            subjects: vec![format!("deferred.{queue}.{stage}")],
            retention,
            discard: DiscardPolicy::New,
            ..Config::default()
        };
        until(async || jetstream.create_stream(config.clone()).await.is_ok()).await;
    }
}

#[tokio::test]
async fn a_call_and_a_response_in_the_first_stored_form_are_delivered() {
    let server = Server::start().await;
    let client = server.connect().await;
    create_first_streams(&client, "shop").await;
    let rig = Rig::on(server, client, &[]).await;
    for (stage, stored) in [("calls", CALL), ("responses", RESPONSE)] {
        rig.plant(stage, stored.replace("https://hooks.example.com", &rig.receiver.origin)).await;
    }

    let _worker = rig.employ(rig.worker());

    assert_eq!(rig.settled().await, 0);
    let mut delivered = rig.receiver.receives().await.map(|each| (each.id, each.body));
    delivered.sort();
    let results = [format!(r#""till-1 paid Ż {} at 1.1""#, u128::MAX), "[1.10,1e400]".to_owned()];
    let expected = results.map(|result| {
        let body = format!(r#"{{"jsonrpc":"2.0","id":18446744073709551616.50,"result":{result}}}"#);
        ("msg_Zml4dHVyZS1vZi12ZXJzaW9u".to_owned(), body)
    });
    assert_eq!(delivered, expected);
}
