//! Just enough of a WebSocket client, so that the server is what is timed.

use std::net::SocketAddr;
use std::ops::Range;

use anyhow::{Result, ensure};
use serde::de::DeserializeOwned;
use serde_json::Value;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;

const MASK: [u8; 4] = [0x37, 0xfa, 0x21, 0x3d];
const FINAL_TEXT: u8 = 0x81;

/// The masked text frame of a short message.
pub fn frame(message: &Value) -> Vec<u8> {
    let text = message.to_string();
    assert!(text.len() < 126, "the length must fit the first byte");
    let masked = text.bytes().zip(MASK.iter().cycle()).map(|(byte, mask)| byte ^ mask);
    [FINAL_TEXT, 0x80 | text.len() as u8].into_iter().chain(MASK).chain(masked).collect()
}

pub struct Client {
    stream: TcpStream,
    /// All that has been received since the last `take`.
    input: Vec<u8>,
    /// Where the next frame starts.
    at: usize,
    messages: Vec<Range<usize>>,
}

impl Client {
    pub async fn connect(address: SocketAddr) -> Result<Self> {
        let mut stream = TcpStream::connect(address).await?;
        stream.set_nodelay(true)?;
        let request = format!(
            "GET /api HTTP/1.1\r\nHost: {address}\r\nConnection: Upgrade\r\nUpgrade: websocket\r\n\
             Sec-WebSocket-Version: 13\r\nSec-WebSocket-Key: dGhlIHNhbXBsZSBub25jZQ==\r\n\r\n"
        );
        stream.write_all(request.as_bytes()).await?;
        let mut reply = Vec::with_capacity(512);
        while !reply.ends_with(b"\r\n\r\n") && stream.read_buf(&mut reply).await? > 0 {}
        ensure!(reply.starts_with(b"HTTP/1.1 101"), "{}", String::from_utf8_lossy(&reply));
        Ok(Self { stream, input: Vec::new(), at: 0, messages: Vec::new() })
    }

    pub async fn send(&mut self, frames: &[u8]) -> Result<()> {
        Ok(self.stream.write_all(frames).await?)
    }

    /// Reads `count` more messages, and keeps them undecoded.
    pub async fn receive(&mut self, count: usize) -> Result<()> {
        let wanted = self.messages.len() + count;
        while self.messages.len() < wanted {
            let Some(payload) = self.next_payload() else {
                self.input.reserve(count * 128);
                ensure!(self.stream.read_buf(&mut self.input).await? > 0, "the server has closed");
                continue;
            };
            if self.input[std::mem::replace(&mut self.at, payload.end)] == FINAL_TEXT {
                self.messages.push(payload);
            }
        }
        Ok(())
    }

    fn next_payload(&self) -> Option<Range<usize>> {
        let (header, length) = match self.input[self.at..] {
            [_, 126, high, low, ..] => (4, usize::from(u16::from_be_bytes([high, low]))),
            [_, length @ 0..126, ..] => (2, usize::from(length)),
            _ => return None,
        };
        let start = self.at + header;
        (start + length <= self.input.len()).then_some(start..start + length)
    }

    /// Decodes the messages that have been received.
    pub fn take<T: DeserializeOwned>(&mut self) -> Result<Vec<T>> {
        let messages =
            self.messages.drain(..).map(|span| serde_json::from_slice(&self.input[span]));
        let messages = messages.collect::<Result<_, _>>()?;
        self.input.drain(..std::mem::take(&mut self.at));
        Ok(messages)
    }

    pub async fn call(&mut self, method: &str, params: Value) -> Result<Value> {
        self.send(&frame(&request(0, method, params))).await?;
        self.receive(1).await?;
        Ok(self.take::<Value>()?[0]["result"].take())
    }
}

pub fn request(id: u64, method: &str, params: Value) -> Value {
    serde_json::json!({"jsonrpc": "2.0", "id": id, "method": method, "params": params})
}
