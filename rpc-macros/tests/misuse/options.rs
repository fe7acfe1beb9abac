use rpc_core::{rpc_method, rpc_subscription};

#[rpc_method]
fn no_name() {}

#[rpc_method(unquoted)]
fn unquoted() {}

#[rpc_method(name = "keyed")]
fn keyed() {}

#[rpc_method("")]
fn empty() {}

#[rpc_method("a", blokking)]
fn misspelled() {}

#[rpc_method("a", blocking, blocking)]
fn twice() {}

#[rpc_method("a", blocking = true)]
fn flag_with_a_value() {}

#[rpc_method("a", group)]
fn no_value() {}

#[rpc_method("a", scope = admin)]
fn unquoted_value() {}

#[rpc_method("a", timeout = 5)]
fn timeout_without_a_unit() {}

#[rpc_method("a", unexposed)]
fn named_yet_unexposed() {}

#[rpc_method("a", skip)]
fn only_in_a_service() {}

#[rpc_subscription("a", notify = "b")]
fn no_unsubscribe() -> futures::stream::Empty<u8> {
    futures::stream::empty()
}

// The functions are still there, so calling them adds no error.
fn main() {
    no_name();
    misspelled();
}
