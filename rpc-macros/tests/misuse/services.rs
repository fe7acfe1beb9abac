use rpc_core::{Responder, rpc_service};

#[rpc_service]
struct NoBlock;

struct OfATrait;

#[rpc_service]
impl Default for OfATrait {
    fn default() -> Self {
        Self
    }
}

struct Named;

#[rpc_service("named")]
impl Named {}

struct Mutable;

#[rpc_service]
impl Mutable {
    #[rpc_method]
    pub fn add(&mut self, #[param(default)] _by: u8) {}
}

struct Grouped;

#[rpc_service]
impl Grouped {
    #[rpc_method(group = "admin")]
    pub fn get(&self) {}
}

struct TwoNames;

#[rpc_service]
impl TwoNames {
    #[rpc_method("a.b", rename = "c")]
    pub fn get(&self) {}
}

// The types are still services, so adding them adds no error.
fn main() {
    Mutable.add(1);
    let _ = Responder::builder().service(Named).service(Mutable).service(Grouped);
}
