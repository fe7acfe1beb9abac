//! Starts the test server, and talks to it.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{SocketAddr, TcpStream};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

pub(crate) const PROGRAM: &str = env!("CARGO_BIN_EXE_test-server");

/// An allocation that takes the process past 256 MiB aborts it.
pub(crate) const MEMORY_CAP: &str = "-d 262144";

/// The server's command, with these arguments given to `ulimit`.
pub(crate) fn under(ulimit: &str) -> Command {
    let mut command = Command::new("sh");
    command.args(["-c", &format!(r#"ulimit {ulimit} && exec "$0""#), PROGRAM]);
    command
}

pub(crate) struct Server {
    pub(crate) process: Child,
    address: SocketAddr,
}

impl Server {
    pub(crate) fn start(command: &mut Command) -> Self {
        // Backtraces would make the panics that are asked for slow, and load the debug symbols.
        command.env("RUST_BACKTRACE", "0").stdout(Stdio::piped()).stderr(Stdio::null());
        let (mut process, mut address) = (command.spawn().unwrap(), String::new());
        BufReader::new(process.stdout.take().unwrap()).read_line(&mut address).unwrap();
        Self { process, address: address.trim().parse().unwrap() }
    }

    pub(crate) fn connect(&self) -> TcpStream {
        let socket = TcpStream::connect(self.address).unwrap();
        socket.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
        socket
    }

    /// Connects, and sends the head of a POST with `len` bytes to come.
    pub(crate) fn begin(&self, headers: &str, len: usize) -> TcpStream {
        let head = format!("POST /api HTTP/1.0\r\n{headers}Content-Length: {len}\r\n\r\n");
        let mut socket = self.connect();
        socket.write_all(head.as_bytes()).unwrap();
        socket
    }

    pub(crate) fn send(&self, headers: &str, body: impl AsRef<[u8]>) -> TcpStream {
        let mut socket = self.begin(headers, body.as_ref().len());
        socket.write_all(body.as_ref()).unwrap();
        socket
    }

    pub(crate) fn post(&self, body: impl AsRef<[u8]>) -> (u16, String) {
        reply(self.send("", body))
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.process.kill().and_then(|()| self.process.wait());
    }
}

/// The status and the body.
pub(crate) fn reply(socket: TcpStream) -> (u16, String) {
    let mut reader = BufReader::new(socket);
    let head: Vec<_> =
        (&mut reader).lines().map(Result::unwrap).take_while(|it| !it.is_empty()).collect();
    let len = head.iter().find_map(|line| line.strip_prefix("content-length: ")?.parse().ok());
    let mut body = String::new();
    reader.take(len.unwrap_or(u64::MAX)).read_to_string(&mut body).unwrap();
    (head[0][9..12].parse().unwrap(), body)
}
