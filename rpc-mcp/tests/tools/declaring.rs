//! Which methods become tools, and what hosts are told of them.

use futures_util::stream;
use rpc_core::{
    Error, MethodOptions, Responder, Stream, ToolOptions, rpc_method, rpc_subscription,
};
use rpc_mcp::Tools;
use serde_json::json;

use crate::host::{Pipe, call, names, request};
use crate::methods::builder;

#[rpc_method("a.b", tool, group = "mistakes")]
fn dotted() {}

#[rpc_method("a/b", tool, group = "mistakes")]
fn slashed() {}

#[rpc_subscription("watch", notify = "seen", unsubscribe = "unwatch", group = "mistakes")]
fn watch() -> impl Stream<Item = u8> {
    stream::empty()
}

#[rpc_method(unexposed, tool)]
fn spare() {}

fn marked() -> MethodOptions {
    MethodOptions::new().tool(ToolOptions::new())
}

#[tokio::test]
async fn a_tool_has_its_methods_words_and_types() {
    let list = Pipe::to(builder()).ask(request("tools/list", json!({}))).await;
    let index = names(&list).iter().position(|name| *name == "numbers_subtract").unwrap();
    let tool = &list["result"]["tools"][index];
    assert_eq!([&tool["title"], &tool["description"]], ["Subtract", "Subtracts."]);
    assert_eq!(tool["annotations"], json!({ "title": "Subtract", "readOnlyHint": true }));
    assert_eq!(tool["inputSchema"]["required"], json!(["minuend", "subtrahend"]));
    assert_eq!(tool["outputSchema"]["properties"]["result"]["type"], "integer");
}

#[tokio::test]
async fn options_mark_a_closure() {
    #[derive(serde::Deserialize)]
    struct Number {
        number: i32,
    }
    let double = async |Number { number }| Ok::<_, Error>(number * 2);
    let options = marked().param::<i32>("number").result::<i32>();
    let mut host =
        Pipe::to(Responder::empty().function("double", double).options("double", options));
    let reply = host.ask(call("double", json!({ "number": 4 }))).await;
    assert_eq!(reply["result"]["structuredContent"], json!({ "result": 8 }));
}

#[tokio::test]
async fn a_second_name_is_no_second_tool() {
    let builder = builder().expose("minus", "methods::subtract").expose("extra", "spare");
    let builder = builder.without("echo").expose("repeat", "methods::echo");
    let list = Pipe::to(builder).ask(request("tools/list", json!({}))).await;
    let listed = ["minus", "extra", "echo", "repeat"].map(|name| names(&list).contains(&name));
    assert_eq!(listed, [false, true, false, true]);
}

#[test]
fn every_method_that_cannot_be_a_tool_is_named_at_start_up() {
    let (long, pair) = ("x".repeat(65), async |_: (u8, u8)| Ok::<_, Error>(()));
    let builder = Responder::empty().group("mistakes").options("watch", marked());
    let builder = builder.function("pair", pair).options("pair", marked().by_position());
    let builder =
        builder.function(&long, async |(): ()| Ok::<_, Error>(())).options(&long, marked());
    let error = Tools::new(builder.build().unwrap()).unwrap_err().to_string();
    let reasons = [r#""a.b" already has the name "a_b""#, "by position", "subscription", "1 to 64"];
    assert_eq!(error.lines().count(), reasons.len(), "{error}");
    assert!(error.lines().zip(reasons).all(|(line, reason)| line.contains(reason)), "{error}");
}
