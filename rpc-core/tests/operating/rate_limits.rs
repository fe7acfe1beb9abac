use std::time::Duration;

use rpc_core::{ClientAddress, Context, Error, Identity, RateLimit, Responder};
use serde_json::{Value, json};

use crate::ask;

const HOUR: Duration = Duration::from_secs(3600);

fn limited(limit: RateLimit) -> Responder {
    let report = async |(): ()| Ok::<_, Error>("done");
    Responder::empty().function("report", report).middleware(limit).build().unwrap()
}

fn from(address: &str) -> Context {
    Context::new().with(ClientAddress::new(address.parse().unwrap()))
}

async fn call(responder: &Responder, context: &Context, method: &str) -> Value {
    ask(responder, context, json!({"id": 1, "method": method})).await
}

async fn is_let_in(responder: &Responder, context: &Context) -> bool {
    call(responder, context, "ping").await["result"] == "PONG"
}

#[tokio::test]
async fn each_entry_of_a_batch_counts_and_so_does_a_notification() {
    let responder = limited(RateLimit::new(3, HOUR));
    let ping = |id| json!({"id": id, "method": "ping"});
    let batch = json!([{"method": "ping"}, ping(1), ping(2), ping(3), ping(4)]);
    let replies = ask(&responder, &Context::new(), batch).await;
    let codes = replies.as_array().unwrap().iter().map(|reply| reply["error"]["code"].as_i64());
    assert_eq!(Vec::from_iter(codes), [None, None, Some(-32429), Some(-32429)]);
}

#[tokio::test]
async fn a_caller_who_waits_as_long_as_it_is_told_is_let_in() {
    let responder = limited(RateLimit::new(20, Duration::from_secs(1)).burst(1));
    let error = loop {
        if let Some(error) = call(&responder, &Context::new(), "ping").await.get("error") {
            break error.clone();
        }
    };
    let wait = error["data"]["retry_after_ms"].as_u64().unwrap();
    assert!(wait <= 1000, "{error}");
    assert_eq!(error["message"], format!("Too many calls: try again in {wait} ms"));
    tokio::time::sleep(Duration::from_millis(wait)).await;
    assert!(is_let_in(&responder, &Context::new()).await);
}

#[tokio::test]
async fn a_caller_is_its_identity_or_else_its_address() {
    let responder = limited(RateLimit::new(1, HOUR));
    let named = |name, address| from(address).with(Identity::new(name));
    for (context, is_new) in [
        (from("192.0.2.1"), true),
        (from("192.0.2.2"), true),
        (from("::ffff:192.0.2.1"), false),
        (named("shop", "192.0.2.1"), true),
        (named("shop", "192.0.2.3"), false),
        (named("192.0.2.1", "192.0.2.1"), true),
        (from("2001:db8:0:1::1"), true),
        (from("2001:db8:0:1:ffff::2"), false),
        (from("2001:db8:0:2::1"), true),
        (Context::new(), true),
        (Context::new(), false),
    ] {
        let address = context.get::<ClientAddress>();
        assert_eq!(is_let_in(&responder, &context).await, is_new, "{context:?} {address:?}");
    }
}

#[tokio::test]
async fn a_method_costs_what_it_is_given_and_a_refusal_costs_nothing() {
    let responder = limited(RateLimit::new(5, HOUR).cost("report", 4).cost("rpc.discover", 0));
    let context = &Context::new();
    assert_eq!(call(&responder, context, "report").await["result"], "done");
    assert_eq!(call(&responder, context, "report").await["error"]["code"], Error::RATE_LIMITED);
    assert!(is_let_in(&responder, context).await);
    assert!(!is_let_in(&responder, context).await);
    assert!(call(&responder, context, "rpc.discover").await["result"].is_object());
}

#[tokio::test]
async fn a_cost_that_no_wait_could_cover_says_so() {
    let responder = limited(RateLimit::new(5, HOUR).cost("report", 6));
    let message = "Over a limit: this method costs 6, and the rate limit's burst is 5";
    let reply = call(&responder, &Context::new(), "report").await;
    assert_eq!(reply["error"], json!({"code": -32002, "message": message}));
}

#[tokio::test]
async fn clones_share_the_allowances() {
    let limit = RateLimit::new(1, HOUR);
    assert!(is_let_in(&limited(limit.clone()), &Context::new()).await);
    assert!(!is_let_in(&limited(limit), &Context::new()).await);
}
