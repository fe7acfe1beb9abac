//! What a call comes to, which is the same on both transports.

use std::time::Duration;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rpc_core::{Builder, Context, Error, Middleware, Next, Output, SingleRequest, async_trait};
use serde_json::{Value, json};

use crate::host::{CAPABILITIES_KEY, Pipe, Route, call, modern, request};
use crate::methods::builder;

async fn ask_with(builder: impl Fn() -> Builder, message: Value) -> Value {
    let over_http = Route::to(builder(), |it| it).await.post(&[], &message).await.json();
    assert_eq!(Pipe::to(builder()).ask(&message).await, over_http, "{message}");
    over_http
}

async fn ask(message: Value) -> Value {
    ask_with(builder, message).await
}

#[track_caller]
fn complaint(reply: &Value) -> &str {
    assert_eq!(reply["result"]["isError"], true, "{reply}");
    assert_eq!(reply["result"].get("structuredContent"), None);
    reply["result"]["content"][0]["text"].as_str().unwrap()
}

#[tokio::test]
async fn only_a_modern_result_has_a_type_and_the_servers_name() {
    let subtract = call("numbers_subtract", json!({ "minuend": 42, "subtrahend": 23 }));
    let mut expected = json!({
        "content": [{ "type": "text", "text": "19" }],
        "structuredContent": { "result": 19 },
        "isError": false,
    });
    assert_eq!(ask(subtract.clone()).await["result"], expected);
    expected["resultType"] = "complete".into();
    expected["_meta"]["io.modelcontextprotocol/serverInfo"] =
        json!({ "name": "Tests", "version": "1.0.0" });
    assert_eq!(ask(modern(subtract)).await["result"], expected);
}

#[tokio::test]
async fn content_is_told_by_its_type_and_not_by_its_looks() {
    let image = json!({ "type": "image", "data": "R0lG", "mimeType": "image/gif" });
    for (count, blocks) in [(0, json!([])), (2, json!([image, image]))] {
        let reply = ask(call("pictures", json!({ "count": count }))).await;
        assert_eq!(reply["result"], json!({ "content": blocks, "isError": false }));
    }
    let reply = ask(call("echo", json!({ "value": image }))).await;
    assert_eq!(reply["result"]["content"][0]["type"], "text");
    assert_eq!(reply["result"]["structuredContent"], image);
}

#[tokio::test]
async fn a_methods_errors_are_results_that_a_model_can_read() {
    let missing = ask(call("numbers_subtract", json!({ "minuend": 1 }))).await;
    assert_eq!(complaint(&missing), "Invalid params: subtrahend: missing");
    for code in [4004, -32002, -32601, -32800] {
        let reply = ask(modern(call("fail", json!({ "code": code })))).await;
        let text = complaint(&reply);
        assert!(text.starts_with("As asked") && text.ends_with(r#"{"left":2}"#), "{text}");
    }
    assert!(!complaint(&ask(call("crash", json!({}))).await).contains("secret"));
}

#[tokio::test]
async fn nothing_but_a_marked_method_can_be_reached() {
    let refusing = || builder().middleware(Refusing);
    for name in ["hidden", "ping", "rpc.discover", "rpc_discover", "numbers.subtract", "ECHO"] {
        let reply = ask_with(refusing, call(name, json!({}))).await;
        assert_eq!(reply["error"]["code"], -32602, "{name}");
    }
    for method in ["hidden", "echo", "rpc.discover", "resources/list", "$/cancelRequest"] {
        let reply = ask_with(refusing, request(method, json!({}))).await;
        assert_eq!(reply["error"]["code"], -32601, "{method}");
    }
}

#[tokio::test]
async fn a_directive_is_refused_however_it_is_spelled() {
    let message = call("echo", json!({ "value": 1, "$rpc.callback": "http://127.0.0.1/" }));
    for text in [message.to_string(), message.to_string().replace('$', "\\u0024")] {
        let reply = Pipe::to(builder()).ask(text).await;
        assert!(complaint(&reply).contains("takes no `$rpc.` argument"), "{reply}");
    }
    let nested = json!({ "$rpc.callback": "only data" });
    let reply = ask(call("echo", json!({ "value": nested }))).await;
    assert_eq!(reply["result"]["structuredContent"], nested);
}

struct Refusing;

#[async_trait]
impl Middleware for Refusing {
    async fn call(
        &self,
        call: SingleRequest<'_>,
        _: &Context,
        _: Next<'_>,
    ) -> Result<Output, Error> {
        Err(Error::new(4000, format!("No {} today", call.method())))
    }
}

#[tokio::test]
async fn middleware_and_limits_apply() {
    let refused = ask_with(|| builder().middleware(Refusing), call("numbers_subtract", json!({})));
    assert!(complaint(&refused.await).starts_with("No numbers.subtract today"));
    let late = ask_with(|| builder().timeout(Duration::from_millis(10)), call("wait", json!({})));
    assert!(complaint(&late.await).starts_with("Timed out"));
    let long = call("echo", json!({ "value": "x".repeat(500) }));
    let reply = ask_with(|| builder().max_response_size(200), modern(long.clone())).await;
    assert!(complaint(&reply).starts_with("Over a limit"));
    let reply = ask_with(|| builder().max_request_size(200), modern(long)).await;
    assert_eq!((&reply["error"]["code"], reply.get("id")), (&json!(-32600), None));
}

#[tokio::test]
async fn a_missing_capability_is_the_protocols_error() {
    let mut message = modern(call("demand", json!({})));
    let error = &ask(message.clone()).await["error"];
    assert_eq!(error["code"], -32021);
    assert_eq!(error["data"], json!({ "requiredCapabilities": { "roots": {} } }));
    message["params"]["_meta"][CAPABILITIES_KEY] = json!({ "roots": { "listChanged": true } });
    assert_eq!(ask(message).await["result"]["isError"], false);
}

#[tokio::test]
async fn what_the_protocol_has_no_place_for_is_refused() {
    let ping = request("ping", json!({}));
    for (message, code) in [
        (json!([ping]), -32600),
        (json!({ "jsonrpc": "2.0", "id": null, "method": "ping" }), -32600),
        (request("tools/call", json!(["echo"])), -32602),
        (request("tools/call", json!({})), -32602),
        (call("numbers_subtract", json!([42, 23])), -32602),
        (request("tools/list", json!({ "cursor": "next" })), -32602),
        (modern(ping), -32601),
    ] {
        assert_eq!(ask(message.clone()).await["error"]["code"], code, "{message}");
    }
}

async fn call_as_written(params: &str) -> Value {
    let message = format!(r#"{{"id":1,"method":"tools/call","params":{params}}}"#);
    Pipe::to(builder()).ask(message).await
}

#[tokio::test]
async fn fields_are_read_however_they_are_written() {
    for params in [
        r#"{ "arguments" : { "value" : 7 } , "name" : "echo" }"#,
        r#"{"n\u0061me":"\u0065cho","arguments":{"value":7},"_meta":null,"cursor":null}"#,
        r#"{"task":{"name":1},"name":"echo","arguments":{"value":7},"_meta":{"name":[]}}"#,
    ] {
        let reply = call_as_written(params).await;
        assert_eq!(reply["result"]["structuredContent"]["result"], 7, "{params}: {reply}");
    }
}

#[tokio::test]
async fn a_field_of_the_wrong_type_or_given_twice_is_named() {
    for (params, problem) in [
        (r#"["echo"]"#, "params: expected an object"),
        (r#"{"name":7}"#, "name: expected a string"),
        (r#"{"name":"echo","n\u0061me":"hidden"}"#, "name: given twice"),
        (r#"{"name":"echo","arguments":null,"arguments":{}}"#, "arguments: given twice"),
        (r#"{"name":"echo","arguments":"{}"}"#, "arguments: expected an object"),
        (r#"{"name":"echo","_meta":[]}"#, "_meta: expected an object"),
        (r#"{"_meta":{"traceparent":1}}"#, "_meta.traceparent: expected a string"),
        (r#"{"_meta":{"progressToken":1,"progressToken":2}}"#, "_meta.progressToken: given twice"),
        (
            r#"{"_meta":{"progressToken":true}}"#,
            "_meta.progressToken: expected a string, a number or null",
        ),
    ] {
        let reply = call_as_written(params).await;
        assert_eq!(reply["error"]["message"], format!("Invalid params: {problem}"), "{params}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), cases: 40, ..Default::default() })]

    #[test]
    fn any_text_comes_back_as_it_was_sent(text in r#"(\PC|[\n\r"\\$\x00])*"#) {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
        let reply = runtime.block_on(ask(call("echo", json!({ "value": text }))));
        prop_assert_eq!(&reply["result"]["content"][0]["text"], &text);
        prop_assert_eq!(&reply["result"]["structuredContent"]["result"], &text);

        let value = json!({ "texts": [text] });
        let reply = runtime.block_on(ask(modern(call("echo", json!({ "value": value })))));
        prop_assert_eq!(&reply["result"]["content"][0]["text"], &value.to_string());
        prop_assert_eq!(&reply["result"]["structuredContent"], &value);
    }
}
