use rpc_core::{Context, rpc_method};

#[rpc_method("a")]
fn unknown(#[param(optional)] _a: u8, #[state] _stripped_too: &u8) {}

#[rpc_method("a")]
fn bare(#[param] _a: u8) {}

#[rpc_method("a")]
fn two_roles(#[state] #[param(default)] _a: &u8) {}

#[rpc_method("a")]
fn state_with_options(#[state(db)] _a: &u8) {}

#[rpc_method("a")]
fn state_by_value(#[state] _a: u8) {}

#[rpc_method("a")]
fn context_by_value(#[context] _a: Context) {}

#[rpc_method("a")]
fn mutable(_a: &mut u8) {}

#[rpc_method("a")]
fn pattern((_a, _b): (u8, u8)) {}

#[rpc_method("a")]
fn rest_first(#[param(rest)] _a: Vec<u8>, _b: u8) {}

#[rpc_method("a")]
fn rest_with_a_default(#[param(rest, default)] _a: Vec<u8>) {}

#[rpc_method("a")]
fn whole_among_others(#[param(whole)] _a: Vec<u8>, _b: u8) {}

#[rpc_method("a")]
fn one_name_twice(_a: u8, #[param(rename = "_a")] _b: u8) {}

#[rpc_method("a")]
fn reserved(#[param(rename = "$rpc.callback")] _a: String) {}

#[rpc_method("a")]
fn conditional(#[cfg(unix)] _a: u8) {}

fn main() {
    unknown(1, &2);
}
