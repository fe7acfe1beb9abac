//! The client through its public API, against real servers on loopback and against scripted ones.

mod batches;
mod calls;
mod hostile_http;
mod http;
mod rig;
mod service;
mod tls;
mod traces;
