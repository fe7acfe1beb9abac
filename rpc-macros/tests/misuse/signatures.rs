use rpc_core::{rpc_method, rpc_subscription};

#[rpc_method("a")]
struct NoFunction;

#[rpc_method("a")]
fn generic<T>(_value: T) {}

#[rpc_method("a")]
fn opaque(_value: impl Copy) {}

#[rpc_method("a")]
unsafe fn has_a_contract() {}

#[rpc_method("a", blocking)]
async fn blocking_and_async() {}

#[rpc_subscription("a", notify = "b", unsubscribe = "c")]
fn returns_nothing() {}

impl NoFunction {
    #[rpc_method("a")]
    fn outside_a_service(&self) {}
}

fn main() {
    generic(1);
    NoFunction.outside_a_service();
}
