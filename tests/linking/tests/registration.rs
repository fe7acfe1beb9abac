//! CI also runs this with `--profile lto`.

use std::pin::pin;
use std::task::{Context, Poll, Waker};

use rpc_core::Responder;
use rpc_linking as _;

#[test]
fn a_mention_of_the_crate_brings_in_the_methods_of_all_its_modules() {
    let responder = Responder::builder().build().unwrap();
    let responding =
        pin!(responder.respond(r#"[{"id":1,"method":"first"},{"id":2,"method":"second"}]"#));
    let Poll::Ready(response) = responding.poll(&mut Context::from_waker(Waker::noop())) else {
        panic!("neither method waits");
    };
    let replies = response.to_value().unwrap();
    assert_eq!((&replies[0]["result"], &replies[1]["result"]), (&1.into(), &2.into()));
}
