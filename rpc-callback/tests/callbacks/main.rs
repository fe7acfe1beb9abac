//! Callbacks, from a responder to real receivers on loopback.

mod calls;
mod delivery;
mod http;
mod receiver;
mod refusals;
mod secrets;
mod service;
