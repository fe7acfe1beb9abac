//! A client that speaks lines.

use std::io;

use rpc_stream::{Connection, Framing};
use serde_json::{Value, json};
use tokio::io::{AsyncBufReadExt, AsyncRead, AsyncWrite, AsyncWriteExt, BufReader, DuplexStream};
use tokio::task::JoinHandle;

use crate::stage::soon;

pub(crate) const PIPE_SIZE: usize = 16 * 1024;

pub(crate) fn wait(id: u64) -> Value {
    json!({"id": id, "method": "wait", "params": [id]})
}

pub(crate) fn notification(tag: u64) -> Value {
    json!({"method": "wait", "params": [tag]})
}

pub(crate) fn text(len: usize) -> Value {
    json!({"id": "text", "method": "text", "params": [len]})
}

pub(crate) fn cancel(id: impl Into<Value>) -> Value {
    json!({"jsonrpc": "2.0", "method": "$/cancelRequest", "params": {"id": id.into()}})
}

pub(crate) struct Client<S>(pub(crate) BufReader<S>);

/// Serves `connection` through a pipe in memory.
pub(crate) fn connect(
    connection: Connection,
) -> (Client<DuplexStream>, JoinHandle<io::Result<()>>) {
    let (near, far) = tokio::io::duplex(PIPE_SIZE);
    let (reader, writer) = tokio::io::split(far);
    (Client::new(near), tokio::spawn(connection.serve_io(reader, writer, Framing::Lines)))
}

impl<S: AsyncRead + AsyncWrite + Unpin> Client<S> {
    pub(crate) fn new(stream: S) -> Self {
        Self(BufReader::new(stream))
    }

    pub(crate) async fn send(&mut self, messages: impl IntoIterator<Item = Value>) {
        let lines: String = messages.into_iter().map(|message| format!("{message}\n")).collect();
        soon(self.0.write_all(lines.as_bytes())).await.unwrap();
    }

    pub(crate) async fn end_input(&mut self) {
        self.0.shutdown().await.unwrap();
    }

    /// Waits until the server has begun to send, and takes next to nothing.
    pub(crate) async fn glimpse(&mut self) {
        soon(self.0.fill_buf()).await.unwrap();
    }

    /// `None` once the server has closed.
    pub(crate) async fn try_next(&mut self) -> Option<Value> {
        let mut line = String::new();
        let length = soon(self.0.read_line(&mut line)).await.unwrap();
        (length > 0).then(|| serde_json::from_str(&line).unwrap())
    }

    pub(crate) async fn next(&mut self) -> Value {
        self.try_next().await.expect("the server has closed")
    }

    /// The id and the code of the next message, which must be an error.
    pub(crate) async fn next_error(&mut self) -> (Value, i64) {
        let message = self.next().await;
        let code = message["error"]["code"].as_i64().unwrap_or_else(|| panic!("{message}"));
        (message["id"].clone(), code)
    }

    /// Gives the reply, and passes over the events before it, of which there must not be too many.
    pub(crate) async fn call(&mut self, method: &str, params: Value) -> Value {
        self.send([json!({"id": "call", "method": method, "params": params})]).await;
        for _ in 0..10_000 {
            let message = self.next().await;
            if message["id"] == "call" {
                return message;
            }
            assert_eq!(message["method"], "count.event", "{message}");
        }
        panic!("events have starved the call to {method}");
    }

    /// Shows that all that was sent has been read, and has had no reply.
    pub(crate) async fn catch_up(&mut self) {
        self.send([json!(false)]).await;
        assert_eq!(self.next_error().await, (Value::Null, -32600));
    }
}
