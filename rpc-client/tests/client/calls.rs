//! What holds for a call on every transport.

use std::collections::BTreeMap;
use std::time::Duration;

use futures::future::join_all;
use rpc_client::ErrorKind::{NotSent, OutcomeUnknown, Server, WrongType};
use rpc_client::{Call, Client};
use rpc_core::{Context, Identity};
use serde_json::json;

use crate::rig::{MOMENT, clients, fails};
use crate::service::{Log, echo, record, server, subtract};

#[tokio::test]
async fn params_go_by_position_or_by_name() {
    for client in clients(&server()).await {
        assert_eq!(client.call(subtract(42, 23)).await.unwrap(), 19);
        let named = Call::<i64>::new("subtract").params(json!({"subtrahend": 1, "minuend": 3}));
        assert_eq!(client.call(named).await.unwrap(), 2);
    }
}

#[tokio::test]
async fn any_value_comes_back_unchanged() {
    let long = "é\n".repeat(100_000);
    let value = json!([null, u64::MAX, 0.1, "\"\\\r\n\u{0}🦀", {"result": {"error": 1}}, long]);
    for client in clients(&server()).await {
        assert_eq!(client.call(echo(&value)).await.unwrap(), value);
        client.call(echo(()).returning::<()>()).await.unwrap();
    }
}

#[tokio::test]
async fn the_servers_error_keeps_its_code_message_and_data() {
    for client in clients(&server()).await {
        let error = fails(client.call(Call::<()>::new("fail")).await, Server, "Out of stock");
        assert_eq!(error.code(), Some(4001));
        assert_eq!(error.rpc_error().unwrap().data(), Some(&json!([3])));
    }
}

#[tokio::test]
async fn a_result_of_the_wrong_type_is_named_by_its_path() {
    let client = Client::local(server());
    let lines = echo(json!({"lines": [1, "two"]})).returning::<BTreeMap<String, Vec<u8>>>();
    assert_eq!(
        client.call(lines).await.unwrap_err().to_string(),
        r#"wrong type: result.lines[1]: invalid type: string "two", expected u8"#,
    );
    fails(client.call(echo(()).returning::<u8>()).await, WrongType, "result: invalid type: null");
}

#[tokio::test]
async fn params_that_cannot_be_written_are_not_sent() {
    let client = Client::local(server());
    fails(client.call(Call::<()>::new("echo").params(5)).await, NotSent, "`[value]`");
    fails(client.call(echo(BTreeMap::from([((1, 2), 3)]))).await, NotSent, "key must be a string");
}

#[tokio::test]
async fn a_notification_runs() {
    let log = Log::default();
    for client in clients(&log.server().build().unwrap()).await {
        client.notify(record("noted")).await.unwrap();
        log.expect("noted").await;
    }
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
async fn concurrent_calls_get_their_own_answers() {
    for client in clients(&server()).await {
        let calls = (0..50).rev().map(|millis: u64| {
            let client = client.clone();
            tokio::spawn(async move {
                let slept = client.call(Call::<u64>::new("sleep").params([millis])).await;
                assert_eq!(slept.unwrap(), millis);
            })
        });
        join_all(calls).await.into_iter().for_each(Result::unwrap);
    }
}

#[tokio::test]
async fn dropping_a_call_cancels_it_on_the_server() {
    let log = Log::default();
    for client in clients(&log.server().build().unwrap()).await {
        tokio::select! {
            outcome = client.call(Call::<()>::new("hang")) => panic!("{outcome:?}"),
            () = log.expect("hanging") => {}
        }
        log.expect("dropped").await;
        assert_eq!(client.call(subtract(2, 1)).await.unwrap(), 1);
    }
}

#[tokio::test]
async fn a_call_past_its_time_limit_may_have_run() {
    for client in clients(&server()).await {
        client.call(subtract(0, 0)).await.unwrap();
        let outcome = client.with_timeout(MOMENT).call(Call::<()>::new("hang")).await;
        assert!(fails(outcome, OutcomeUnknown, "timed out after 100ms").is_timeout());
        assert_eq!(client.with_timeout(Duration::MAX).call(subtract(2, 1)).await.unwrap(), 1);
    }
}

#[tokio::test]
async fn a_request_over_the_servers_limit_gets_its_error() {
    let server = Log::default().server().max_request_size(200).build().unwrap();
    let local = Client::local(server.clone());
    for client in [local, crate::rig::over_http(&server).await] {
        let error = fails(client.call(echo("x".repeat(300))).await, Server, "200");
        assert_eq!(error.code(), Some(-32002));
        assert_eq!(client.call(subtract(2, 1)).await.unwrap(), 1);
    }
}

#[tokio::test]
async fn a_local_client_has_the_identity_that_it_is_given() {
    let whoami = || Call::<String>::new("whoami");
    let as_user = |identity| Client::local_with(server(), Context::new().with(identity));
    fails(Client::local(server()).call(whoami()).await, Server, "Unauthenticated");
    fails(as_user(Identity::new("guest")).call(whoami()).await, Server, "Forbidden");
    let admin = as_user(Identity::new("root").with_scopes(["admin"]));
    assert_eq!(admin.call(whoami()).await.unwrap(), "root");
}

#[test]
fn a_local_client_can_be_made_outside_a_runtime() {
    let client = Client::local(server());
    let runtime = tokio::runtime::Builder::new_current_thread().enable_time().build().unwrap();
    assert_eq!(runtime.block_on(client.call(subtract(2, 1))).unwrap(), 1);
}
