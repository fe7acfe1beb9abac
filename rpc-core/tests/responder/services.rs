//! `#[rpc_service]`.

#![expect(unreachable_pub, reason = "`pub` is what exposes a method")]

use std::sync::Arc;
use std::sync::atomic::{AtomicU8, Ordering};

use rpc_core::{Responder, rpc_service};
use serde::Serialize;
use serde_json::json;

use crate::call;

#[derive(Default)]
struct Tally(AtomicU8);

#[rpc_service]
impl Tally {
    pub fn new() -> Self {
        Self::default()
    }

    pub async fn add_scaled(&self, #[state] scale: &u8, #[param(default = 1)] by: u8) -> u8 {
        self.0.fetch_add(by * scale, Ordering::SeqCst)
    }

    #[rpc_method(rename = "get", blocking)]
    pub fn current(&self) -> u8 {
        self.0.load(Ordering::SeqCst)
    }

    #[rpc_method("tally/limit")]
    fn limit(#[state] scale: &u8) -> u8 {
        u8::MAX / scale
    }

    #[rpc_method(unexposed)]
    pub fn double(number: u8) -> u8 {
        number * 2
    }

    #[rpc_method(unexposed)]
    pub fn is_zero(&self) -> bool {
        self.current() == 0
    }

    #[rpc_method(skip)]
    pub fn inner(&self) -> &AtomicU8 {
        &self.0
    }

    pub(crate) fn internal(&self) {}

    pub fn reset(&mut self) {
        self.0 = AtomicU8::new(0);
    }

    #[cfg(any())]
    pub fn compiled_out(&self, missing: NoSuchType) {}
}

struct Constant<T>(T);

#[rpc_service(prefix = "", scope = "reader")]
impl<T: Serialize> Constant<T> {
    pub fn value(&self) -> &T {
        &self.0
    }
}

#[test]
fn public_methods_on_a_shared_self_are_exposed() {
    let mut tally = Tally::new();
    tally.reset();
    let tally = Arc::new(tally);
    let responder = Responder::empty().service(tally.clone()).state(5_u8).build().unwrap();
    assert_eq!(call(&responder, "Tally.addScaled", json!({"by": 2})), 0);
    assert_eq!(call(&responder, "Tally.get", json!([])), 10);
    assert_eq!(call(&responder, "tally/limit", json!([])), 51);
    assert_eq!(tally.inner().load(Ordering::SeqCst), 10);
    tally.internal();
    for hidden in ["new", "current", "double", "isZero", "inner", "internal", "reset"] {
        assert_eq!(call(&responder, &format!("Tally.{hidden}"), json!([])), -32601, "{hidden}");
    }
}

#[test]
fn an_associated_function_is_callable_without_the_service_and_a_method_only_with_it() {
    let responder = Responder::empty().expose("twice", "Tally::double").build().unwrap();
    assert_eq!(call(&responder, "twice", json!([4])), 8);

    let builder = || Responder::empty().expose("empty", "services::Tally::is_zero");
    assert!(builder().build().unwrap_err().to_string().contains("unknown callable"));
    let responder = builder().service(Tally::new()).state(1_u8).build().unwrap();
    assert_eq!(call(&responder, "empty", json!([])), true);
}

#[test]
fn a_generic_service_takes_its_prefix_and_scope_from_the_block() {
    let responder = Responder::empty().service(Constant("x")).build().unwrap();
    assert_eq!(call(&responder, "value", json!([])), -32401);
    let reader =
        rpc_core::Context::new().with(rpc_core::Identity::new("a").with_scopes(["reader"]));
    assert_eq!(
        crate::send_with(&responder, r#"{"id":1,"method":"value"}"#, &reader)["result"],
        "x"
    );
}
