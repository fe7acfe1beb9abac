use rpc_config::Settings;
use rpc_core::{Builder, Error, Responder, rpc_method, rpc_service};
use serde_json::json;

use crate::{call, load};

mod tax {
    #[rpc_core::rpc_method(unexposed)]
    fn add(cents: u64) -> u64 {
        cents * 120 / 100
    }
}

mod tip {
    #[rpc_core::rpc_method(unexposed)]
    fn add(cents: u64) -> u64 {
        cents + 100
    }
}

#[rpc_method(unexposed, scope = "admin")]
fn wipe() {}

struct Shelf(Vec<&'static str>);

#[rpc_service]
#[expect(unreachable_pub, reason = "`pub` is what exposes a method")]
impl Shelf {
    #[rpc_method(unexposed)]
    fn capacity() -> usize {
        12
    }

    #[rpc_method(unexposed)]
    fn first(&self) -> &str {
        self.0[0]
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }
}

fn with_shelf() -> Builder {
    Responder::builder().service(Shelf(vec!["tea", "salt"]))
}

fn exposing(name: &str, callable: &str) -> Settings {
    Settings::from_yaml(&format!("callables:\n  - name: {name}\n    callable: {callable}")).unwrap()
}

#[tokio::test]
async fn every_kind_of_function_is_hidden_until_it_is_named() {
    let unconfigured = Settings::default().responder(with_shelf()).unwrap();
    for (callable, params, result) in [
        ("tax::add", json!({"cents": 500}), json!(600)),
        ("config::callables::tip::add", json!([5]), json!(105)),
        ("Shelf::capacity", json!([]), json!(12)),
        ("Shelf::first", json!([]), json!("tea")),
    ] {
        let responder = exposing("chosen", callable).responder(with_shelf()).unwrap();
        assert_eq!(call(&responder, "chosen", params.clone()).await["result"], result);
        for name in ["chosen", callable, "add", "Shelf.capacity", "Shelf.first"] {
            let response = call(&unconfigured, name, params.clone()).await;
            assert_eq!(response["error"]["code"], Error::METHOD_NOT_FOUND, "{name}");
        }
    }
}

#[tokio::test]
async fn an_associated_function_needs_no_service() {
    let responder = exposing("room", "Shelf::capacity").responder(Responder::builder()).unwrap();
    assert_eq!(call(&responder, "room", json!([])).await["result"], 12);
}

#[tokio::test]
async fn a_public_method_gains_a_second_name() {
    let responder = exposing("size", "Shelf::count").responder(with_shelf()).unwrap();
    for name in ["size", "Shelf.count"] {
        assert_eq!(call(&responder, name, json!([])).await["result"], 2);
    }
}

#[tokio::test]
async fn a_callable_keeps_its_scope() {
    let responder = exposing("reset", "wipe").responder(Responder::builder()).unwrap();
    assert_eq!(call(&responder, "reset", json!([])).await["error"]["code"], Error::UNAUTHENTICATED);
}

#[test]
fn what_only_the_build_can_find_still_has_its_line() {
    for (name, callable, builder, expected) in [
        ("a", "nothing", with_shelf(), r#"unknown callable "nothing""#),
        ("a", "add", with_shelf(), "tax::add or config::callables::tip::add"),
        ("a", "Shelf::first", Responder::builder(), "a service that was added"),
        ("Shelf.count", "tax::add", with_shelf(), r#"two methods are named "Shelf.count""#),
        ("rpc.gross", "tax::add", with_shelf(), "reserved"),
    ] {
        let error = exposing(name, callable).responder(builder).unwrap_err().to_string();
        assert!(error.contains("line 3: callables[0]") && error.contains(expected), "{error}");
    }
}

#[test]
fn a_name_that_is_given_twice_shows_both_lines_of_the_file() {
    let text = "callables = [\n{name='a', callable='wipe'},\n{name='a', callable='tax::add'}]";
    let error = load("s.toml", text).unwrap().responder(with_shelf()).unwrap_err().to_string();
    for place in ["s.toml:2: callables[0]", "s.toml:3: callables[1]"] {
        assert!(error.contains(place), "{error}");
    }
}
