//! A host that writes exactly what a test gives it.

use std::future::pending;
use std::net::SocketAddr;
use std::time::Duration;

use rpc_core::{Builder, Context};
use rpc_http::Endpoint;
use rpc_mcp::Tools;
use serde_json::{Value, json};
use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader, DuplexStream};
use tokio::net::{TcpListener, TcpStream};

pub(crate) const MODERN: &str = "2026-07-28";
pub(crate) const VERSION_KEY: &str = "io.modelcontextprotocol/protocolVersion";
pub(crate) const CAPABILITIES_KEY: &str = "io.modelcontextprotocol/clientCapabilities";

/// Fails a test that would hang.
pub(crate) async fn soon<T>(future: impl Future<Output = T>) -> T {
    tokio::time::timeout(Duration::from_secs(20), future).await.expect("it took too long")
}

pub(crate) fn request(method: &str, params: Value) -> Value {
    json!({ "jsonrpc": "2.0", "id": 1, "method": method, "params": params })
}

pub(crate) fn call(name: &str, arguments: Value) -> Value {
    request("tools/call", json!({ "name": name, "arguments": arguments }))
}

pub(crate) fn cancel() -> Value {
    json!({ "jsonrpc": "2.0", "method": "notifications/cancelled", "params": { "requestId": 1 } })
}

pub(crate) fn modern(mut request: Value) -> Value {
    request["params"]["_meta"][VERSION_KEY] = MODERN.into();
    request["params"]["_meta"][CAPABILITIES_KEY] = json!({});
    request
}

pub(crate) fn with_progress(mut request: Value) -> Value {
    request["params"]["_meta"]["progressToken"] = "p".into();
    request
}

pub(crate) fn names(list: &Value) -> Vec<&str> {
    let tools = list["result"]["tools"].as_array().unwrap();
    tools.iter().map(|tool| tool["name"].as_str().unwrap()).collect()
}

pub(crate) struct Pipe(pub(crate) BufReader<DuplexStream>);

impl Pipe {
    pub(crate) fn to(builder: Builder) -> Self {
        Self::open(builder, Context::new(), pending::<()>())
    }

    pub(crate) fn open(
        builder: Builder,
        context: Context,
        shutdown: impl Future + Send + 'static,
    ) -> Self {
        let (near, far) = tokio::io::duplex(4096);
        let (tools, (reader, writer)) =
            (Tools::new(builder.build().unwrap()), tokio::io::split(far));
        tokio::spawn(tools.unwrap().serve_io(reader, writer, context, shutdown));
        Self(BufReader::new(near))
    }

    pub(crate) async fn send(&mut self, line: impl ToString) {
        soon(self.0.write_all((line.to_string() + "\n").as_bytes())).await.unwrap();
    }

    /// Gives null at the end.
    pub(crate) async fn next(&mut self) -> Value {
        let line = soon((&mut self.0).lines().next_line()).await.unwrap();
        line.map_or(Value::Null, |line| serde_json::from_str(&line).unwrap())
    }

    pub(crate) async fn ask(&mut self, line: impl ToString) -> Value {
        self.send(line).await;
        self.next().await
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Route(SocketAddr);

pub(crate) struct Reply {
    pub(crate) status: u16,
    pub(crate) head: String,
    pub(crate) body: String,
}

impl Route {
    pub(crate) async fn to(builder: Builder, set_up: impl FnOnce(Endpoint) -> Endpoint) -> Self {
        let responder = builder.build().unwrap();
        let tools = Tools::new(responder.clone()).unwrap().instructions("Be brief.");
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let route = Self(listener.local_addr().unwrap());
        tokio::spawn(set_up(Endpoint::new(responder).protocol("/mcp", tools)).serve(listener));
        route
    }

    /// Sends `message` with the headers that its era asks for, and `more`.
    pub(crate) async fn begin(self, more: &[&str], message: &Value) -> TcpStream {
        let params = &message["params"];
        let mirrored = [
            ("MCP-Protocol-Version", &params["_meta"][VERSION_KEY]),
            ("Mcp-Method", &message["method"]),
            ("Mcp-Name", &params["name"]),
        ];
        let is_modern = mirrored[0].1.is_string();
        let mirrored = mirrored.iter().filter(|_| is_modern);
        let mirrored = mirrored.filter_map(|(name, it)| Some(format!("{name}: {}", it.as_str()?)));
        let mirrored: Vec<_> = mirrored.collect();
        let headers: Vec<_> = mirrored.iter().map(String::as_str).chain(more.to_vec()).collect();
        self.write(&headers, &message.to_string()).await
    }

    pub(crate) async fn post(self, more: &[&str], message: &Value) -> Reply {
        Reply::read(self.begin(more, message).await).await
    }

    /// Sends only `headers`.
    pub(crate) async fn post_as_is(self, headers: &[&str], body: impl ToString) -> Reply {
        Reply::read(self.write(headers, &body.to_string()).await).await
    }

    async fn write(self, headers: &[&str], body: &str) -> TcpStream {
        let headers: String = headers.iter().flat_map(|header| [header, "\r\n"]).collect();
        let head = format!("POST /mcp HTTP/1.0\r\n{headers}Content-Length: {}", body.len());
        let mut socket = TcpStream::connect(self.0).await.unwrap();
        socket.write_all(format!("{head}\r\n\r\n{body}").as_bytes()).await.unwrap();
        socket
    }
}

impl Reply {
    pub(crate) async fn read(mut socket: TcpStream) -> Self {
        let mut text = String::new();
        soon(socket.read_to_string(&mut text)).await.unwrap();
        let (head, body) = text.split_once("\r\n\r\n").unwrap();
        Self { status: head[9..12].parse().unwrap(), head: head.into(), body: body.into() }
    }

    pub(crate) fn json(&self) -> Value {
        serde_json::from_str(&self.body).unwrap()
    }

    /// The status, and the error's code or else 0.
    pub(crate) fn verdict(&self) -> (u16, i64) {
        (self.status, self.json()["error"]["code"].as_i64().unwrap_or(0))
    }

    pub(crate) fn events(&self) -> Vec<Value> {
        assert!(self.head.contains("content-type: text/event-stream"), "{}", self.head);
        let data = self.body.lines().filter_map(|line| line.strip_prefix("data: "));
        data.map(|data| serde_json::from_str(data).unwrap()).collect()
    }
}
