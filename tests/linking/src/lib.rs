//! Methods that no other code refers to, for the linker to drop if it can.

#![no_implicit_prelude]

mod first {
    #[::rpc_core::rpc_method("first")]
    fn first(#[param(default = 1)] number: u8) -> u8 {
        number
    }
}

mod second {
    #[::rpc_core::rpc_method("second")]
    async fn second() -> u8 {
        2
    }
}
