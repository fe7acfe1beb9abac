use futures_util::{SinkExt, StreamExt};
use http::{HeaderMap, HeaderValue};
use serde_json::{Value, json};
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::TcpStream;
use tokio_tungstenite::tungstenite::client::IntoClientRequest;
use tokio_tungstenite::tungstenite::{Error, Message};
use tokio_tungstenite::{WebSocketStream, client_async};

use crate::server::{Server, soon};

#[derive(Debug)]
pub(crate) struct Client<S = TcpStream> {
    pub(crate) socket: WebSocketStream<S>,
    /// Those of the handshake's reply.
    pub(crate) headers: HeaderMap,
}

impl Client {
    pub(crate) async fn connect(server: &Server) -> Self {
        Self::offer(server, &[]).await.unwrap()
    }

    /// Fails with the status of a refusal.
    pub(crate) async fn offer(
        server: &Server,
        headers: &[(&'static str, &str)],
    ) -> Result<Self, u16> {
        let mut request = format!("ws://{}/api", server.address).into_client_request().unwrap();
        for (name, value) in headers {
            request.headers_mut().insert(*name, HeaderValue::from_str(value).unwrap());
        }
        let stream = TcpStream::connect(server.address).await.unwrap();
        match soon(client_async(request, stream)).await {
            Ok((socket, reply)) => Ok(Self { socket, headers: reply.headers().clone() }),
            Err(Error::Http(reply)) => Err(reply.status().as_u16()),
            Err(error) => panic!("the handshake failed: {error}"),
        }
    }
}

impl<S: AsyncRead + AsyncWrite + Unpin> Client<S> {
    pub(crate) async fn send(&mut self, message: Value) {
        self.send_frame(Message::text(message.to_string())).await;
    }

    pub(crate) async fn send_frame(&mut self, frame: Message) {
        soon(self.socket.send(frame)).await.unwrap();
    }

    pub(crate) async fn frame(&mut self) -> Message {
        soon(self.socket.next()).await.expect("the connection has ended").unwrap()
    }

    pub(crate) async fn next(&mut self) -> Value {
        match self.frame().await {
            Message::Text(text) => serde_json::from_str(&text).unwrap(),
            other => panic!("expected text, and got {other:?}"),
        }
    }

    /// Gives the reply, and passes over the events before it.
    pub(crate) async fn call(&mut self, method: &str, params: Value) -> Value {
        self.send(json!({"id": "call", "method": method, "params": params})).await;
        soon(async {
            loop {
                let message = self.next().await;
                if message["id"] == "call" {
                    return message;
                }
            }
        })
        .await
    }

    pub(crate) async fn close_code(&mut self) -> u16 {
        match self.frame().await {
            Message::Close(Some(frame)) => frame.code.into(),
            other => panic!("expected a closing frame, and got {other:?}"),
        }
    }
}
