use futures::StreamExt;
use rpc_client::ErrorKind::{MissedEvents, OutcomeUnknown, Server, WrongType};
use rpc_client::{Call, Client, Subscription};
use serde_json::json;
use tokio::join;

use crate::rig::{connections, fails};
use crate::script::Script;
use crate::service::{Log, server, ticks};

async fn subscribed(client: &Client, server: &mut Script) -> Subscription<u64> {
    join!(client.subscribe(ticks(0, false).ending("ticks.ended")), server.answer(7)).0.unwrap()
}

#[tokio::test]
async fn events_arrive_in_order_and_dropping_the_stream_unsubscribes() {
    let log = Log::default();
    for client in connections(&log.server().build().unwrap(), Client::builder()).await {
        let events = client.subscribe(ticks(1000, false)).await.unwrap();
        let events: Vec<_> = events.take(1000).map(Result::unwrap).collect().await;
        assert!(events.into_iter().eq(0..1000));
        log.expect("dropped").await;
    }
}

#[tokio::test]
async fn a_subscription_outlives_its_client() {
    let mut events = Client::local(server()).subscribe(ticks(10_000, false)).await.unwrap();
    while events.next().await.unwrap().ok() != Some(9_999) {}
}

#[tokio::test]
async fn a_refusal_is_the_servers_error() {
    let call = Call::<u64>::new("ticks").params(["many"]).subscription("tick", "ticks.stop");
    fails(Client::local(server()).subscribe(call).await, Server, "count");
}

#[tokio::test]
async fn a_reader_that_lags_is_told_and_gets_the_latest() {
    let (client, mut server) = Script::serving(Client::builder().max_buffered_events(2));
    let mut events = subscribed(&client, &mut server).await;
    for tick in 0..10 {
        server.event(7, tick).await;
    }
    server.expect_quiet().await;
    fails(events.next().await.unwrap(), MissedEvents, "8 were dropped");
    assert_eq!(events.take(2).map(Result::unwrap).collect::<Vec<_>>().await, [8, 9]);
}

#[tokio::test]
async fn an_event_before_the_answer_is_kept_and_a_wrong_one_does_not_end_the_stream() {
    let (client, mut server) = Script::serving(Client::builder());
    let (events, ()) = join!(client.subscribe(ticks(0, false)), async {
        let request = server.read().await;
        server.event("a", 1).await;
        server.event("other", 2).await;
        server.reply(&request, "a").await;
        server.event("a", "three").await;
        server.event("a", 4).await;
    });
    let mut events = events.unwrap();
    assert_eq!(events.next().await.unwrap().unwrap(), 1);
    fails(events.next().await.unwrap(), WrongType, "event: invalid type");
    assert_eq!(events.next().await.unwrap().unwrap(), 4);
}

#[tokio::test]
async fn the_server_ends_a_stream_with_its_end_event_or_an_error() {
    let (client, mut server) = Script::serving(Client::builder());
    let mut events = subscribed(&client, &mut server).await;
    server.write(json!({"method": "ticks.ended", "params": {"subscription": 7}})).await;
    assert!(events.next().await.is_none());

    let mut events = subscribed(&client, &mut server).await;
    let error = json!({"subscription": 7, "error": {"code": 4100, "message": "Behind"}});
    server.write(json!({"method": "tick", "params": error})).await;
    fails(events.next().await.unwrap(), Server, "Behind");
    assert!(events.next().await.is_none());
    drop(events);
    server.expect_quiet().await;
}

#[tokio::test]
async fn a_subscription_that_opens_after_its_caller_has_left_is_ended() {
    let (client, mut server) = Script::serving(Client::builder().send_cancellations(false));
    let request = tokio::select! {
        outcome = client.subscribe(ticks(0, false)) => panic!("{outcome:?}"),
        request = server.read() => request,
    };
    server.reply(&request, 7).await;
    let stop = server.read().await;
    assert_eq!((&stop["method"], &stop["params"]), (&json!("ticks.stop"), &json!([7])));
}

#[tokio::test]
async fn a_connection_that_is_lost_for_good_ends_the_stream_after_its_last_events() {
    let (client, mut server) = Script::serving(Client::builder());
    let mut events = subscribed(&client, &mut server).await;
    server.event(7, 1).await;
    drop(server);
    assert_eq!(events.next().await.unwrap().unwrap(), 1);
    fails(events.next().await.unwrap(), OutcomeUnknown, "closed");
    assert!(events.next().await.is_none());
}

#[tokio::test]
async fn each_listener_hears_the_notifications_of_its_method() {
    let (client, mut server) = Script::serving(Client::builder());
    let listeners = [(); 2].map(|()| client.listen::<[u8; 1]>("done").unwrap());
    server.write(json!({"method": "other", "params": [1]})).await;
    server.write(json!({"method": "done", "params": [2]})).await;
    server.write(json!([{"method": "done", "params": [3]}])).await;
    for mut listener in listeners {
        assert_eq!(listener.next().await.unwrap().unwrap(), [2]);
        assert_eq!(listener.next().await.unwrap().unwrap(), [3]);
    }
}
