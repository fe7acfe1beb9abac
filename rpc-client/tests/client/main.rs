//! The client through its public API, against real servers on loopback and against scripted ones.

mod batches;
mod calls;
mod cuts;
mod hostile_connection;
mod hostile_http;
mod http;
mod process;
mod reconnecting;
mod relay;
mod rig;
mod script;
mod service;
mod subscriptions;
mod tls;
mod traces;
mod two_way;
