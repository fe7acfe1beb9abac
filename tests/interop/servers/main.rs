//! `rpc-client` against servers that were not written here.
//!
//! `tests/interop/run servers` runs these. It installs the programs that they find in the environment.

mod anvil;
mod aria2;
mod examples;
mod jsonrpsee;
mod pylsp;

use std::process::Stdio;
use std::time::Duration;

use tokio::net::{TcpSocket, TcpStream};
use tokio::process::{Child, Command};

fn command(variable: &str) -> Command {
    let unset = || panic!("{variable} is not set; use `tests/interop/run servers`");
    let mut command = Command::new(std::env::var_os(variable).unwrap_or_else(unset));
    command.kill_on_drop(true);
    command
}

/// It never listens: a child that is just being forked would hold the listener for a moment.
fn free_port() -> u16 {
    let socket = TcpSocket::new_v4().unwrap();
    socket.set_reuseaddr(true).unwrap();
    socket.bind(([127, 0, 0, 1], 0).into()).unwrap();
    socket.local_addr().unwrap().port()
}

/// Starts a server, and waits until it takes connections.
async fn listening(command: &mut Command, port: u16) -> Child {
    let mut child = command.stdout(Stdio::null()).spawn().unwrap();
    while TcpStream::connect(("127.0.0.1", port)).await.is_err() {
        assert_eq!(child.try_wait().unwrap(), None, "{command:?} has ended");
        tokio::time::sleep(Duration::from_millis(20)).await;
    }
    child
}
