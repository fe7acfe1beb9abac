use rpc_core::{RpcError, rpc_method};

#[derive(Debug, thiserror::Error, RpcError)]
enum Unmarked {
    #[error("a")]
    A,
}

#[derive(Debug, thiserror::Error, RpcError)]
enum Repeated {
    #[error("a")]
    #[rpc(code = 4004)]
    A,
    #[error("b")]
    #[rpc(code = 4_004)]
    B,
}

#[derive(Debug, thiserror::Error, RpcError)]
#[error("a")]
#[rpc(code = -32602)]
struct Reserved;

const TAKEN: i32 = 1;

#[derive(Debug, thiserror::Error, RpcError)]
enum RepeatedByAConstant {
    #[error("a")]
    #[rpc(code = 1)]
    A,
    #[error("b")]
    #[rpc(code = TAKEN)]
    B,
}

#[derive(Debug, thiserror::Error, RpcError)]
#[error("a")]
#[rpc(code = 1, internal)]
struct Both;

#[derive(Debug, thiserror::Error, RpcError)]
#[error("a")]
#[rpc(transparent)]
struct Empty;

#[derive(Debug, thiserror::Error, RpcError)]
#[error("a")]
#[rpc(code = 1)]
struct Unwritable(std::io::Error);

#[derive(RpcError)]
#[rpc(code = 1)]
struct Speechless;

// The types still convert, so using them adds no error.
#[rpc_method("a")]
fn a() -> Result<(), rpc_core::Error> {
    Err(Unmarked::A)?
}

fn main() {}
