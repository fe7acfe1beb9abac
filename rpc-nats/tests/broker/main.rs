//! Endpoints and workers against real nats-servers, which each test starts for itself.
//!
//! `tests/interop/run nats` runs these. It installs the programs that they find in the environment.

mod calling;
mod cluster;
mod configuring;
mod crashing;
mod deferring;
mod delivering;
mod endpoint;
mod observer;
mod observing;
mod receiver;
mod replicating;
mod rig;
mod server;
mod service;
mod stopping;
mod upgrading;
mod working;

/// Makes three tests of each function, which is given the variable that names a nats-server.
macro_rules! on_each_version {
    ($($test:ident),+ $(,)?) => {$(
        mod $test {
            #[tokio::test]
            async fn on_the_systems_server() {
                super::$test("NATS_SERVER").await;
            }

            #[tokio::test]
            async fn on_2_10() {
                super::$test("NATS_SERVER_2_10").await;
            }

            #[tokio::test]
            async fn on_2_12() {
                super::$test("NATS_SERVER_2_12").await;
            }
        }
    )+};
}
use on_each_version;
