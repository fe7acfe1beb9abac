use rpc_core::{rpc_method, rpc_service};

#[rpc_method("serde")]
fn from_serde(#[serde(default)] _limit: u8) {}

#[rpc_method("garde")]
fn from_garde(#[garde(range(min = 1))] _limit: u8) {}

#[rpc_method("state")]
fn unsized_state(#[state] _name: &str) {}

#[rpc_method("never")]
fn never() -> ! {
    panic!()
}

#[rpc_method("case", rename_all = "camelcase")]
fn unknown_case(_page_size: u8) {}

#[rpc_method("alias")]
fn taken_alias(_limit: u8, #[param(alias = "_limit")] _size: u8) {}

struct Plain;

impl Plain {
    #[rpc_method("associated")]
    fn associated() {}

    #[rpc_method("method")]
    fn method(&self) {}
}

struct Borrowing<'a>(&'a str);

#[rpc_service]
impl Borrowing<'_> {
    pub fn text(&self) -> &str {
        self.0
    }
}

fn main() {}
