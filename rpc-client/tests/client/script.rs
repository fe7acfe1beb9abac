//! The far end of a connection, which a test plays line by line.

use rpc_client::{Builder, Client, Framing};
use serde_json::{Value, json};
use tokio::io::{AsyncBufReadExt, AsyncWriteExt, BufReader, DuplexStream, duplex, split};
use tokio::time::timeout;

use crate::rig::PATIENCE;

pub(crate) struct Script(BufReader<DuplexStream>);

impl Script {
    pub(crate) fn pipe() -> (DuplexStream, Self) {
        let (near, far) = duplex(64 * 1024);
        (near, Self(BufReader::new(far)))
    }

    /// Plays the server of a new client.
    pub(crate) fn serving(client: Builder) -> (Client, Self) {
        let (near, script) = Self::pipe();
        let (reader, writer) = split(near);
        (client.timeout(PATIENCE).io(reader, writer, Framing::Lines), script)
    }

    /// The next message, or null once the other end has closed.
    pub(crate) async fn read(&mut self) -> Value {
        let mut line = String::new();
        match timeout(PATIENCE, self.0.read_line(&mut line)).await.unwrap().unwrap() {
            0 => Value::Null,
            _ => serde_json::from_str(&line).unwrap(),
        }
    }

    pub(crate) async fn write(&mut self, line: impl ToString) {
        self.0.write_all((line.to_string() + "\n").as_bytes()).await.unwrap();
    }

    pub(crate) async fn reply(&mut self, request: &Value, result: impl Into<Value>) {
        self.write(json!({"jsonrpc": "2.0", "id": request["id"], "result": result.into()})).await;
    }

    /// Answers the next request, and gives it.
    pub(crate) async fn answer(&mut self, result: impl Into<Value>) -> Value {
        let request = self.read().await;
        self.reply(&request, result).await;
        request
    }

    pub(crate) async fn event(&mut self, id: impl Into<Value>, result: impl Into<Value>) {
        let params = json!({"subscription": id.into(), "result": result.into()});
        self.write(json!({"jsonrpc": "2.0", "method": "tick", "params": params})).await;
    }

    /// Shows that the other end has read all so far, and has written nothing else.
    pub(crate) async fn expect_quiet(&mut self) {
        self.write(json!({"jsonrpc": "2.0", "id": "quiet", "method": "ping"})).await;
        assert_eq!(self.read().await["id"], "quiet");
    }

    pub(crate) async fn end_output(&mut self) {
        self.0.shutdown().await.unwrap();
    }
}
