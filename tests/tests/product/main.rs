//! A server in a process of its own, called over HTTP.

// These read `/proc`, and lean on what `ulimit` does on Linux.
#[cfg(target_os = "linux")]
mod scarcity;
mod server;
#[cfg(target_os = "linux")]
mod soak;
mod transcripts;
