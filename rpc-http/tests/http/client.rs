//! A client that writes exactly the bytes that a test gives it.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{SocketAddr, TcpStream};
use std::time::Duration;

use serde_json::Value;

pub(crate) const PING: &str = r#"{"id":1,"method":"ping"}"#;

/// Long enough for a loaded machine. No test passes by reaching it.
pub(crate) const PATIENCE: Duration = Duration::from_secs(20);

pub(crate) struct Client(pub(crate) BufReader<TcpStream>);

#[derive(Debug)]
pub(crate) struct Reply {
    pub(crate) status: u16,
    pub(crate) body: String,
    /// The body as it was sent, which differs if it is compressed.
    pub(crate) raw: Vec<u8>,
    head: Vec<String>,
}

impl Client {
    pub(crate) fn connect(address: SocketAddr) -> Self {
        let socket = TcpStream::connect(address).unwrap();
        socket.set_read_timeout(Some(PATIENCE)).unwrap();
        socket.set_nodelay(true).unwrap();
        Self(BufReader::new(socket))
    }

    pub(crate) fn write(&mut self, bytes: impl AsRef<[u8]>) -> &mut Self {
        self.0.get_mut().write_all(bytes.as_ref()).unwrap();
        self
    }

    /// Sends `line`, such as `POST /api`, with these headers and a body.
    pub(crate) fn send(
        &mut self,
        line: &str,
        headers: &[&str],
        body: impl AsRef<[u8]>,
    ) -> &mut Self {
        let mut head = format!("{line} HTTP/1.1\r\nContent-Length: {}\r\n", body.as_ref().len());
        if !headers.iter().any(|header| header.starts_with("Host:")) {
            head += &format!("Host: {}\r\n", self.0.get_ref().peer_addr().unwrap());
        }
        head.extend(headers.iter().flat_map(|header| [header, "\r\n"]));
        self.write([head.as_bytes(), b"\r\n", body.as_ref()].concat())
    }

    pub(crate) fn reply(&mut self) -> Reply {
        let lines = (&mut self.0).lines().map(Result::unwrap);
        let head: Vec<_> = lines.take_while(|line| !line.is_empty()).collect();
        let mut reply = Reply {
            status: head[0][9..12].parse().unwrap(),
            body: String::new(),
            raw: Vec::new(),
            head,
        };
        let len = reply.header("content-length").map_or(0, |len| len.parse().unwrap());
        (&mut self.0).take(len).read_to_end(&mut reply.raw).unwrap();
        reply.body = String::from_utf8_lossy(&reply.raw).into_owned();
        reply
    }

    /// Reads until the server closes the connection, and gives how many bytes came first.
    pub(crate) fn until_closed(&mut self) -> usize {
        let mut bytes = Vec::new();
        if let Err(error) = self.0.read_to_end(&mut bytes) {
            assert_eq!(error.kind(), std::io::ErrorKind::ConnectionReset);
        }
        bytes.len()
    }
}

impl Reply {
    pub(crate) fn header(&self, name: &str) -> Option<&str> {
        self.head.iter().find_map(|line| line.strip_prefix(name)?.strip_prefix(": "))
    }

    pub(crate) fn json(&self) -> Value {
        serde_json::from_str(&self.body).unwrap()
    }

    /// The status, and the error's code or else 0.
    pub(crate) fn verdict(&self) -> (u16, i64) {
        (self.status, self.json()["error"]["code"].as_i64().unwrap_or(0))
    }
}

pub(crate) fn ask(
    address: SocketAddr,
    line: &str,
    headers: &[&str],
    body: impl AsRef<[u8]>,
) -> Reply {
    Client::connect(address).send(line, headers, body).reply()
}

pub(crate) fn post(address: SocketAddr, headers: &[&str], body: impl AsRef<[u8]>) -> Reply {
    ask(address, "POST /api", headers, body)
}
