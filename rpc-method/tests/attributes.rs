//! The attributes, written in every way that decides where `crate = ..` is added.
//!
//! `tests/install` uses them in a crate that cannot name `rpc_core`.

use futures::executor::block_on;
use futures::stream;
use rpc_method::serde_json::json;
use rpc_method::{Responder, RpcError, Stream, rpc_api, rpc_method, rpc_service, rpc_subscription};

mod own {
    pub(crate) use rpc_method as library;
}

const NAME: &str = "constant";

#[derive(Debug, RpcError)]
#[rpc(code = 7)]
struct Refusal;

impl std::fmt::Display for Refusal {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("No")
    }
}

#[rustfmt::skip]
#[rpc_method(name = crate::NAME, client,)]
fn constant(#[cfg_attr(true, param(default = 1))] number: u8) -> u8 {
    number
}

#[rpc_method("refuse", crate = own::library)]
fn refuse() -> Result<(), Refusal> {
    Err(Refusal)
}

#[rpc_subscription("watch", notify = "seen", unsubscribe = "unwatch")]
fn watch() -> impl Stream<Item = u8> {
    stream::empty()
}

#[rpc_api]
trait Contract {
    fn three(&self) -> u8;
}

struct Service;

#[rpc_service]
impl Service {
    #[rpc_method(rename = "two")]
    fn second(&self) -> u8 {
        2
    }
}

impl Contract for Service {
    fn three(&self) -> u8 {
        3
    }
}

#[test]
fn every_attribute_finds_the_library() {
    let responder = Responder::builder().service(Service).service(ContractServer(Service));
    let responder = responder.build().unwrap();
    let ask = |method: &str| {
        let request = json!({ "id": 1, "method": method }).to_string();
        block_on(responder.respond(request)).to_value().unwrap()
    };
    assert_eq!(ask(constant::call().method())["result"], 1);
    assert_eq!(ask("Service.two")["result"], 2);
    assert_eq!(ask(ContractCalls::three().method())["result"], 3);
    assert_eq!(ask("refuse")["error"]["code"], 7);
    assert!(ask("watch")["error"]["message"].as_str().unwrap().contains("connection"));
}
