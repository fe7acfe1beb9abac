use rpc_core::{rpc_api, rpc_method};

#[rpc_method("search", client)]
fn search(_text: &str, _limit: Option<u8>) {}

#[rpc_method("ordered", by_position)]
fn without_a_client() {}

#[rpc_api]
trait Generic<T> {
    fn get(&self) -> T;
}

#[rpc_api]
trait Selfish {
    fn copy(&self) -> Box<Self>;
}

#[rpc_api]
struct NoTrait;

fn main() {
    let _ = search::call(true);
    let _ = search::call("dune")._limit("five");
}
