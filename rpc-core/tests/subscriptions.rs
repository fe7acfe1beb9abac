//! Subscriptions as a transport sees them, with no runtime.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::SeqCst};

use futures::executor::block_on;
use futures::stream::BoxStream;
use futures::{FutureExt, Stream, StreamExt, future, stream};
use rpc_core::{
    Builder, Context, Error, Identity, Responder, Subscription, Subscriptions, rpc_method,
    rpc_subscription,
};
use serde_json::{Value, json};

/// Counts the items drawn from `count`. Each open stream holds a clone.
type Drawn = Arc<AtomicU64>;

#[rpc_subscription("count", notify = "event", unsubscribe = "stop")]
fn count(
    #[state] drawn: &Drawn,
    to: u64,
) -> Result<BoxStream<'static, u64>, Box<dyn std::error::Error>> {
    // Neither is the stream `Sync`, nor the error `Send`.
    let drawn = drawn.clone();
    Ok(stream::iter(0..to).inspect(move |_| _ = drawn.fetch_add(1, SeqCst)).boxed())
}

#[rpc_subscription("words", notify = "event", unsubscribe = "stop", scope = "read")]
async fn words<'a>(
    text: &'a str,
    #[context] context: &'a Context,
) -> Result<impl Stream<Item = &'a str>, Error> {
    let name = context.identity().map(Identity::name);
    match text {
        "" => Err(Error::new(4000, "No text")),
        _ => Ok(stream::iter(name.into_iter().chain(text.split(' ')))),
    }
}

#[rpc_subscription("fail", notify = "event", unsubscribe = "stop")]
fn fail(how: &str) -> impl Stream<Item = Result<String, Error>> {
    stream::iter(["first", how, "never"]).map(|item| match item {
        "error" => Err(Error::new(4001, "Gone")),
        "opaque" => Err(Error::internal("private detail")),
        "panic" => panic!("private detail"),
        "large" => Ok("x".repeat(5000)),
        _ => Ok(item.to_owned()),
    })
}

#[rpc_method("hang")]
async fn hang() {
    future::pending().await
}

struct Link {
    responder: Responder,
    subscriptions: Subscriptions,
    context: Context,
    drawn: Drawn,
}

impl Link {
    fn new(limit: usize) -> Self {
        Self::of(Responder::builder(), limit)
    }

    fn of(builder: Builder, limit: usize) -> Self {
        let (drawn, subscriptions) = (Drawn::default(), Subscriptions::new(limit));
        let responder = builder.state(drawn.clone()).build().unwrap();
        Self { responder, subscriptions, context: Context::new(), drawn }
    }

    async fn execute(&self, message: Value) -> (Value, Vec<Subscription>) {
        let text = message.to_string();
        let request = self.responder.parse(&text).unwrap();
        let (response, opened) =
            self.subscriptions.execute(&self.responder, request, &self.context).await;
        (response.to_value().unwrap_or_default(), opened)
    }

    fn call(&self, method: &str, params: Value) -> (Value, Option<Subscription>) {
        let (reply, mut opened) =
            block_on(self.execute(json!({"id": 1, "method": method, "params": params})));
        (reply, opened.pop())
    }

    fn open(&self, method: &str, params: Value) -> Subscription {
        let (reply, opened) = self.call(method, params);
        let opened = opened.unwrap_or_else(|| panic!("{reply}"));
        assert_eq!(reply["result"], opened.id());
        opened
    }

    fn refusal(&self, method: &str, params: Value) -> Value {
        let (mut reply, opened) = self.call(method, params);
        assert!(opened.is_none());
        reply["error"]["code"].take()
    }

    fn stop(&self, id: &str) -> bool {
        self.call("stop", json!([id])).0["result"].as_bool().unwrap()
    }

    fn open_streams(&self) -> usize {
        let of_the_link_and_the_responder = 2;
        Arc::strong_count(&self.drawn) - of_the_link_and_the_responder
    }
}

fn events(subscription: &mut Subscription) -> Vec<Value> {
    block_on(subscription.map(|event| serde_json::from_slice(&event).unwrap()).collect())
}

#[test]
fn each_item_is_a_notification_and_nothing_follows_the_last() {
    let mut counting = Link::new(1).open("count", json!([2]));
    let params = |n| json!({"subscription": counting.id(), "result": n});
    let expected =
        [0, 1].map(|n| json!({"jsonrpc": "2.0", "method": "event", "params": params(n)}));
    assert_eq!(events(&mut counting), expected);
    assert_eq!(block_on(counting.next()), None);
}

#[test]
fn ids_do_not_repeat_across_connections() {
    let [first, second] = [(); 2].map(|()| Link::new(1).open("count", json!([1])));
    assert_ne!(first.id(), second.id());
}

#[test]
fn a_stream_may_borrow_params_and_context() {
    let reader = Context::new().with(Identity::new("ann").with_scopes(["read"]));
    let link = Link { context: reader, ..Link::new(1) };
    let sent = events(&mut link.open("words", json!({"text": "a \"b\""})));
    let results: Vec<_> = sent.iter().map(|event| &event["params"]["result"]).collect();
    assert_eq!(results, ["ann", "a", "\"b\""]);
}

#[test]
fn a_refused_subscription_takes_no_seat() {
    let mut link = Link::new(1);
    assert_eq!(link.refusal("words", json!(["a"])), -32401);
    link.context = Context::new().with(Identity::new("ann").with_scopes(["read"]));
    assert_eq!(link.refusal("words", json!([7])), -32602);
    assert_eq!(link.refusal("words", json!([""])), 4000);
    drop(link.open("words", json!(["a"])));
}

#[test]
fn a_failure_is_sent_as_an_error_and_ends_the_subscription() {
    let link = Link::of(Responder::builder().max_response_size(1000), 1);
    for (how, code) in [("error", 4001), ("opaque", -32603), ("panic", -32603), ("large", -32002)] {
        let mut failing = link.open("fail", json!([how]));
        let [first, last] = &events(&mut failing)[..] else { panic!("not two events for {how}") };
        assert_eq!(first["params"]["result"], "first");
        assert_eq!(last["params"]["subscription"], failing.id());
        assert_eq!(last["params"]["error"]["code"], code);
        assert!(last["params"].get("result").is_none() && !last.to_string().contains("private"));
        assert!(!link.stop(failing.id()));
    }
}

#[test]
fn items_are_drawn_only_as_events_are() {
    let link = Link::new(1);
    let mut endless = link.open("count", json!([u64::MAX]));
    assert_eq!(link.drawn.load(SeqCst), 0);
    block_on(endless.next());
    assert_eq!(link.drawn.load(SeqCst), 1);
}

#[test]
fn unsubscribing_drops_the_stream_without_waiting_for_a_poll() {
    let link = Link::new(1);
    let mut endless = link.open("count", json!([u64::MAX]));
    assert_eq!(link.open_streams(), 1);
    assert!(link.stop(endless.id()));
    assert_eq!(link.open_streams(), 0);
    assert!(!link.stop(endless.id()));
    assert_eq!(block_on(endless.next()), None);
}

#[test]
fn another_connection_cannot_unsubscribe() {
    let link = Link::new(1);
    let mut counting = link.open("count", json!([2]));
    let other = Link { subscriptions: Subscriptions::new(1), ..link };
    assert!(!other.stop(counting.id()));
    assert_eq!(events(&mut counting).len(), 2);
}

#[test]
fn a_seat_is_free_again_however_its_subscription_ends() {
    let link = Link::new(1);
    let mut ended = link.open("count", json!([1]));
    assert_eq!(link.refusal("count", json!([1])), -32002);
    events(&mut ended);
    let stopped = link.open("count", json!([1]));
    link.stop(stopped.id());
    drop(link.open("count", json!([1])));
    assert_eq!(events(&mut link.open("count", json!([1]))).len(), 1);
}

#[test]
fn a_batch_opens_those_whose_id_the_client_is_told() {
    let link = Link::new(2);
    let told = json!({"id": 1, "method": "count", "params": [1]});
    let untold = json!({"method": "count", "params": [1]});
    let (replies, opened) = block_on(link.execute(json!([untold, told])));
    assert_eq!(opened.iter().map(Subscription::id).collect::<Vec<_>>(), [&replies[0]["result"]]);
    assert_eq!(link.open_streams(), 1);
}

#[test]
fn a_batch_that_is_dropped_halfway_leaves_nothing_open() {
    let link = Link::new(1);
    let batch = json!([{"id": 1, "method": "count", "params": [1]}, {"id": 2, "method": "hang"}]);
    let mut running = Box::pin(link.execute(batch));
    assert!(running.as_mut().now_or_never().is_none());
    assert_eq!(link.open_streams(), 1);
    drop(running);
    assert_eq!(link.open_streams(), 0);
}

#[test]
fn without_a_connection_it_is_not_found_and_says_why() {
    let responder = Link::new(1).responder;
    for method in ["count", "stop"] {
        let request = json!({"id": 1, "method": method, "params": [1]}).to_string();
        let reply = block_on(responder.respond(request)).to_value().unwrap();
        assert_eq!(reply["error"]["code"], -32601);
        assert!(reply["error"]["message"].as_str().unwrap().contains("WebSocket"));
    }
}

#[rpc_subscription("finite", notify = "event", unsubscribe = "stop", end = "ended")]
fn finite(fails: bool) -> impl Stream<Item = Result<u8, Error>> {
    stream::iter([if fails { Err(Error::new(4001, "Gone")) } else { Ok(1) }])
}

#[test]
fn the_end_event_follows_only_a_stream_that_finishes() {
    let link = Link::new(3);
    let sent = |subscription: Subscription| -> Vec<Value> {
        block_on(subscription.map(|event| serde_json::from_slice(&event).unwrap()).collect())
    };
    let finishing = link.open("finite", json!([false]));
    let end =
        json!({"jsonrpc": "2.0", "method": "ended", "params": {"subscription": finishing.id()}});
    assert_eq!(sent(finishing)[1..], [end]);

    let failed = sent(link.open("finite", json!([true])));
    assert!(matches!(&failed[..], [only] if only["params"]["error"]["code"] == 4001), "{failed:?}");

    let stopped = link.open("finite", json!([false]));
    assert!(link.stop(stopped.id()));
    assert!(sent(stopped).is_empty());

    let document = link.call("rpc.discover", json!([])).0;
    let mut methods = document["result"]["methods"].as_array().unwrap().iter();
    assert_eq!(
        methods.find(|it| it["name"] == "finite").unwrap()["x-subscription"]["end"],
        "ended"
    );
}
