use rpc_core::{rpc_method, rpc_subscription};

struct Plain;

#[rpc_method("a")]
fn unreadable(_a: Plain) {}

#[rpc_method("a")]
async fn state_not_marked(_a: &Plain) {}

#[rpc_method("a")]
fn unwritable() -> Plain {
    Plain
}

#[rpc_method("a")]
fn speechless() -> Result<u8, Plain> {
    Err(Plain)
}

#[rpc_method("a")]
fn rest_of_one(#[param(rest)] _a: u8) {}

#[rpc_method("a")]
fn wrong_default(#[param(default = true)] _a: u8) {}

#[rpc_method("a")]
fn wrong_context(#[context] _a: &Plain) {}

#[rpc_subscription("a", notify = "b", unsubscribe = "c")]
fn no_stream() -> u8 {
    0
}

fn main() {
    let _ = rpc_core::Responder::builder().service(Plain);
}
