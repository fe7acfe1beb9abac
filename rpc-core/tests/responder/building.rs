//! Which methods a responder has, and the mistakes that `build` refuses.

use rpc_core::{Builder, Error, MethodOptions, Responder, SingleRequest, rpc_method};
use serde_json::json;

use crate::{call, group};

#[rpc_method("public")]
fn public() -> u8 {
    1
}

#[rpc_method("admin", group = "building")]
fn admin() -> u8 {
    2
}

#[rpc_method(unexposed)]
fn hidden_rate() -> u8 {
    3
}

mod elsewhere {
    #[rpc_core::rpc_method(unexposed)]
    fn hidden_rate() {}
}

struct Pool;

#[rpc_method("query", group = "stateful")]
fn query(#[state] _pool: &Pool) {}

async fn nothing((): ()) -> Result<u8, Error> {
    Ok(0)
}

fn mistake(builder: Builder) -> String {
    builder.build().unwrap_err().to_string()
}

#[test]
fn groups_choose_the_methods() {
    for (builder, expected) in [
        (Responder::builder(), json!([1, -32601, "PONG"])),
        (Responder::builder().group("building"), json!([1, 2, "PONG"])),
        (group("building").without("ping"), json!([-32601, 2, -32601])),
        (
            Responder::builder().without("public").function("ping", nothing),
            json!([-32601, -32601, 0]),
        ),
    ] {
        let responder = builder.build().unwrap();
        assert_eq!(
            json!(["public", "admin", "ping"].map(|it| call(&responder, it, json!([])))),
            expected
        );
    }
}

#[test]
fn a_callable_is_found_by_the_end_of_its_path() {
    let responder = Responder::empty().expose("rate", "building::hidden_rate").build().unwrap();
    assert_eq!(call(&responder, "rate", json!([])), 3);
    assert!(
        mistake(Responder::empty().expose("a", "hidden_rate")).contains("elsewhere::hidden_rate")
    );
    assert!(
        mistake(Responder::empty().expose("a", "_rate")).contains(r#"unknown callable "_rate""#)
    );
}

#[test]
fn a_method_keeps_its_scope_under_another_name() {
    let builder = Responder::builder().options("public", MethodOptions::new().scope("staff"));
    let responder = builder.expose("alias", "building::public").build().unwrap();
    assert_eq!(call(&responder, "alias", json!([])), -32401);
}

#[test]
fn a_fallback_answers_only_unknown_methods() {
    let proxy = async |request: SingleRequest<'static>, _| Ok::<_, Error>(request);
    let responder = Responder::builder().fallback(proxy).build().unwrap();
    assert_eq!(call(&responder, "public", json!([])), 1);
    assert_eq!(call(&responder, "far", json!([7])), crate::request(1, "far", json!([7])));
}

#[test]
fn two_methods_of_one_name_are_both_located() {
    let (clash, line) = (mistake(Responder::builder().function("public", nothing)), line!());
    assert!(
        clash.contains("building.rs:9") && clash.contains(&format!("building.rs:{line}")),
        "{clash}"
    );
}

#[test]
fn every_mistake_is_named_at_once() {
    let builder = group("stateful").group("typo").function("rpc.mine", nothing).without("gone");
    let mistakes = mistake(builder.options("lost", MethodOptions::new()).batch_concurrency(0));
    for named in ["building::Pool", "typo", "rpc.mine", "gone", "lost", "batch_concurrency"] {
        assert!(mistakes.contains(named), "{named} is not in: {mistakes}");
    }
}
