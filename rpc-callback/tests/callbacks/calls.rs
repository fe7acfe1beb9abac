//! What is delivered, for each kind of call and each way that it can end.

use rpc_core::{
    Cancellation, Context, Error, Middleware, Next, Output, Responder, SingleRequest, async_trait,
};
use serde_json::json;

use crate::receiver::Receiver;
use crate::service::{Service, allow, call};

#[tokio::test]
async fn the_param_never_reaches_a_catch_all() {
    let receiver = Receiver::answering(200).await;
    let params = json!({"a": 1, "$rpc.callback": receiver.origin, "z": 2});

    Service::allowing(&receiver).send(json!({"id": 1, "method": "echo", "params": params})).await;

    assert_eq!(receiver.responses()[0]["result"], json!({"a": 1, "z": 2}));
}

#[tokio::test]
async fn an_error_a_panic_and_a_timeout_are_delivered_like_a_result() {
    for (method, code) in [
        ("fail", 4001),
        ("panic", Error::INTERNAL_ERROR),
        ("hang", Error::TIMED_OUT),
        ("successor", Error::INVALID_PARAMS),
        ("unknown", Error::METHOD_NOT_FOUND),
    ] {
        let receiver = Receiver::answering(200).await;
        let reply = Service::allowing(&receiver).send(call(method, &*receiver.origin)).await;

        assert_eq!(reply["result"]["callback"]["status"], true, "{method}");
        let [response] = receiver.responses().try_into().unwrap();
        assert_eq!([&response["id"], &response["error"]["code"]], [1, code]);
    }
}

#[tokio::test]
async fn a_notification_is_not_answered_but_delivered_with_a_null_id() {
    let receiver = Receiver::answering(200).await;
    let notification = json!({"method": "count", "params": {"$rpc.callback": receiver.origin}});

    assert!(Service::allowing(&receiver).send(notification).await.is_null());
    assert_eq!(receiver.responses(), [json!({"jsonrpc": "2.0", "id": null, "result": 1})]);
}

#[tokio::test]
async fn in_a_batch_a_reference_sees_the_result_and_not_the_receipt() {
    for (status, delivered) in [(200, true), (404, false)] {
        let receiver = Receiver::answering(status).await;
        let batch = json!([
            {"id": 1, "method": "echo", "params": {"n": 41, "$rpc.callback": receiver.origin}},
            {"id": 2, "method": "successor", "params": ["@FROM:1(n)"]},
        ]);

        let replies = Service::allowing(&receiver).send(batch).await;

        assert_eq!(replies[0]["result"]["callback"]["status"], delivered);
        assert_eq!(replies[1]["result"], 42);
        assert_eq!(receiver.responses(), [json!({"jsonrpc": "2.0", "id": 1, "result": {"n": 41}})]);
    }
}

#[tokio::test]
async fn a_reference_to_a_delivered_error_is_unresolved() {
    let receiver = Receiver::answering(200).await;
    let dependent = json!({"id": 2, "method": "echo", "params": {"all": "@FROM:1()"}});
    let batch = json!([call("fail", &*receiver.origin), dependent]);

    let replies = Service::allowing(&receiver).send(batch).await;

    assert_eq!(replies[0]["result"]["callback"]["status"], true);
    assert_eq!(replies[1]["error"]["code"], Error::UNRESOLVED_REFERENCE);
}

#[tokio::test]
async fn a_call_whose_client_has_gone_is_still_run_and_delivered() {
    let receiver = Receiver::answering(200).await;
    let gone = Cancellation::new();
    gone.cancel();
    let context = Context::new().with(gone);
    let responder = Service::allowing(&receiver).responder;
    let single = call("echo", &*receiver.origin);

    for message in [json!([single]), single] {
        let _ = responder.respond_with(message.to_string(), &context).await;
    }

    assert_eq!(receiver.responses(), vec![json!({"jsonrpc": "2.0", "id": 1, "result": {}}); 2]);
}

#[tokio::test]
async fn digits_are_kept_in_the_delivered_and_the_handed_back_response() {
    let receiver = Receiver::answering(404).await;
    let message = format!(
        r#"{{"id":18446744073709551616.10,"method":"successor",
            "params":{{"number":{},"$rpc.callback":"{}"}}}}"#,
        u128::MAX - 1,
        receiver.origin,
    );

    let reply = Service::allowing(&receiver).responder.respond(message).await;

    let exact =
        format!(r#"{{"jsonrpc":"2.0","id":18446744073709551616.10,"result":{}}}"#, u128::MAX);
    assert_eq!(receiver.deliveries()[0].body, exact);
    let reply = String::from_utf8(reply.into_bytes().unwrap()).unwrap();
    assert!(reply.contains(&format!(r#""response":{exact}"#)), "{reply}");
}

/// Answers with the params that it was shown.
struct ShowParams;

#[async_trait]
impl Middleware for ShowParams {
    async fn call(
        &self,
        request: SingleRequest<'_>,
        _: &Context,
        _: Next<'_>,
    ) -> Result<Output, Error> {
        Output::new(request.params())
    }
}

#[tokio::test]
async fn other_middleware_runs_inside_the_delivery_even_if_added_first() {
    let receiver = Receiver::answering(200).await;
    let builder = Responder::builder().middleware(ShowParams).middleware(allow(&receiver));

    assert_eq!(Service::from(builder).receipt(&receiver.origin).await["status"], true);
    assert_eq!(receiver.responses()[0]["result"], json!({}));
}
