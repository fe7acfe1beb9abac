//! Endpoints and workers against a real nats-server, which each test starts for itself.
//!
//! `tests/interop/run nats` runs these, and so does `cargo test -p rpc-nats --test broker`.

mod deferring;
mod delivering;
mod endpoint;
mod receiver;
mod rig;
mod server;
mod service;
mod stopping;
mod working;
