//! What only HTTP has: statuses, headers, tokens, streams and disconnects.

use rpc_core::{Identity, Tokens};
use serde_json::json;
use tokio::io::AsyncReadExt;

use crate::host::{
    MODERN, Reply, Route, VERSION_KEY, call, cancel, modern, names, request, soon, with_progress,
};
use crate::methods::{builder, watched};

const USER: &[&str] = &["Authorization: Bearer user"];
const ADMIN: &[&str] = &["Authorization: Bearer admin"];

fn tokens() -> Tokens {
    Tokens::new(["user"]).grant("admin", Identity::new("root").with_scopes(["admin"]))
}

#[tokio::test]
async fn each_era_has_its_own_opening() {
    let route = Route::to(builder(), |it| it).await;
    for (asked, given) in [("2025-06-18", "2025-06-18"), ("2024-11-05", "2025-11-25")] {
        let reply =
            route.post(&[], &request("initialize", json!({ "protocolVersion": asked }))).await;
        assert_eq!(reply.json()["result"]["protocolVersion"], given);
        assert!(!reply.head.contains("mcp-session-id"));
    }
    let initialized = json!({ "jsonrpc": "2.0", "method": "notifications/initialized" });
    let reply = route.post(&[], &initialized).await;
    assert_eq!((reply.status, &*reply.body), (202, ""));

    let found =
        &route.post(&[], &modern(request("server/discover", json!({})))).await.json()["result"];
    assert_eq!(found["supportedVersions"][0], MODERN);
    assert_eq!(found["capabilities"], json!({ "tools": {} }));
    assert_eq!([&found["instructions"], &found["cacheScope"]], ["Be brief.", "private"]);
    let unknown = modern(request("prompts/list", json!({})));
    assert_eq!(route.post(&[], &unknown).await.verdict(), (404, -32601));
}

#[tokio::test]
async fn an_unknown_version_is_told_the_known_ones() {
    let mut message = modern(request("tools/list", json!({})));
    message["params"]["_meta"][VERSION_KEY] = "2099-01-01".into();
    let reply = Route::to(builder(), |it| it).await.post(&[], &message).await;
    assert_eq!(reply.verdict(), (400, -32022));
    let supported = [MODERN, "2025-11-25", "2025-06-18"];
    assert_eq!(
        reply.json()["error"]["data"],
        json!({ "supported": supported, "requested": "2099-01-01" })
    );
}

#[tokio::test]
async fn headers_must_say_what_the_body_says() {
    let route = Route::to(builder(), |it| it).await;
    let legacy = call("echo", json!({ "value": 1 }));
    let message = modern(legacy.clone());
    let (version, method) = ("MCP-Protocol-Version: 2026-07-28", "Mcp-Method: tools/call");
    for name in ["Mcp-Name: echo", "mcp-name: =?base64?ZWNobw==?="] {
        assert_eq!(route.post_as_is(&[version, method, name], &message).await.verdict(), (200, 0));
    }
    for headers in [
        &[method, "Mcp-Name: echo"][..],
        &[version, "Mcp-Name: echo"],
        &[version, method],
        &["MCP-Protocol-Version: 2025-11-25", method, "Mcp-Name: echo"],
        &[version, "Mcp-Method: tools/list", "Mcp-Name: echo"],
        &[version, method, "Mcp-Name: Echo"],
        &[version, method, "Mcp-Name: echo", "Mcp-Name: reset"],
        &[version, method, "Mcp-Name: =?base64?*?="],
    ] {
        assert_eq!(
            route.post_as_is(headers, &message).await.verdict(),
            (400, -32020),
            "{headers:?}"
        );
    }
    assert_eq!(route.post_as_is(&["Mcp-Name: reset"], &legacy).await.verdict(), (400, -32020));
}

#[tokio::test]
async fn tokens_origins_and_scopes_hold_for_listing_and_calling() {
    let route = Route::to(builder(), |it| it.tokens(tokens())).await;
    let list = request("tools/list", json!({}));
    for headers in [&[][..], &["Authorization: Bearer wrong"]] {
        let reply = route.post(headers, &list).await;
        assert!(reply.status == 401 && reply.head.contains("www-authenticate: Bearer"));
    }
    assert_eq!(
        route.post(&[USER[0], "Origin: https://elsewhere.example"], &list).await.status,
        403
    );
    for (caller, may) in [(USER, false), (ADMIN, true)] {
        assert_eq!(names(&route.post(caller, &list).await.json()).contains(&"reset"), may);
        assert_eq!(
            route.post(caller, &call("reset", json!({}))).await.json()["result"]["isError"],
            !may
        );
    }
}

#[tokio::test]
async fn progress_only_rises_and_a_stream_opens_only_for_it() {
    let route = Route::to(builder(), |it| it).await;
    let report = |steps| with_progress(call("report", json!({ "steps": steps })));
    let events = route.post(&[], &report(json!([1, 1, 0.5, 2]))).await.events();
    let progress = |done: f64| json!({ "progressToken": "p", "progress": done });
    assert_eq!([&events[0]["params"], &events[1]["params"]], [&progress(1.0), &progress(2.0)]);
    assert_eq!((events.len(), &events[2]["id"]), (3, &json!(1)));

    let flood = route.post(&[], &report(json!(Vec::from_iter(0..1000)))).await.events();
    assert_eq!((flood.len(), &flood[63]["params"]), (65, &progress(999.0)));

    assert_eq!(route.post(&[], &report(json!([]))).await.verdict(), (200, 0));
    assert_eq!(
        route.post(&["Accept: application/json"], &report(json!([1]))).await.verdict(),
        (200, 0)
    );
}

#[tokio::test]
async fn a_line_break_in_a_raw_result_does_not_end_its_event() {
    let route = Route::to(builder(), |it| it).await;
    let events = route.post(&[], &with_progress(call("pretty", json!({})))).await.events();
    assert_eq!(events[1]["result"]["structuredContent"], json!({ "a": 1 }));
}

#[tokio::test]
async fn a_disconnect_cancels_a_modern_call_before_and_after_its_stream_opens() {
    let (builder, mut witness) = watched();
    let route = Route::to(builder, |it| it).await;
    let wait = modern(call("wait", json!({})));
    for (message, streams) in [(wait.clone(), false), (with_progress(wait), true)] {
        let mut socket = route.begin(&[], &message).await;
        witness.sees("started").await;
        if streams {
            soon(socket.read_u8()).await.unwrap();
        }
        drop(socket);
        witness.sees("dropped").await;
    }
}

#[tokio::test]
async fn only_its_own_callers_notification_cancels_a_legacy_call() {
    let (builder, mut witness) = watched();
    let route = Route::to(builder, |it| it.tokens(tokens())).await;
    let waiting = route.begin(USER, &call("wait", json!({}))).await;
    witness.sees("started").await;
    assert_eq!(route.post(ADMIN, &cancel()).await.status, 202);
    witness.sees_nothing().await;
    route.post(USER, &cancel()).await;
    witness.sees("dropped").await;
    assert!(Reply::read(waiting).await.events().is_empty());

    let abandoned = route.begin(USER, &call("wait", json!({}))).await;
    witness.sees("started").await;
    drop(abandoned);
    witness.sees_nothing().await;
}
