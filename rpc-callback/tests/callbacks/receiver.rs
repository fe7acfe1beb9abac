//! A receiver that answers from a script and keeps what it was sent.

use std::convert::Infallible;
use std::future::pending;
use std::io;
use std::net::SocketAddr;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use axum::Router;
use axum::body::Body;
use axum::http::{HeaderMap, Method, StatusCode, Uri};
use axum::response::{IntoResponse, Redirect, Response};
use axum::serve::Listener;
use rustls::ServerConfig;
use serde_json::Value;
use tokio::net::{TcpListener, TcpStream};
use tokio::time::{sleep, timeout};
use tokio_rustls::TlsAcceptor;
use tokio_rustls::server::TlsStream;

#[derive(Clone)]
pub(crate) enum Answer {
    Status(u16),
    /// 429, with this `Retry-After`.
    Busy(&'static str),
    Redirect(String),
    EndlessBody,
    Never,
}

#[derive(Clone, Debug)]
pub(crate) struct Delivery {
    pub(crate) method: Method,
    pub(crate) uri: Uri,
    pub(crate) headers: HeaderMap,
    pub(crate) body: String,
}

pub(crate) struct Receiver {
    pub(crate) origin: String,
    deliveries: Arc<Mutex<Vec<Delivery>>>,
}

impl Receiver {
    /// Gives these answers in turn, and the last one from then on.
    pub(crate) async fn scripted(script: impl Into<Vec<Answer>>) -> Self {
        Self::serve("http", TcpListener::bind("127.0.0.1:0").await.unwrap(), script.into())
    }

    pub(crate) async fn answering(status: u16) -> Self {
        Self::scripted([Answer::Status(status)]).await
    }

    /// An HTTPS receiver with a certificate for `name`, and that certificate as PEM.
    pub(crate) async fn certified_as(name: &str) -> (Self, String) {
        let made = rcgen::generate_simple_self_signed([name.to_owned()]).unwrap();
        #[allow(deprecated, reason = "the test needs no post-quantum key exchange")]
        let provider = Arc::new(rustls::crypto::ring::default_provider());
        let config = ServerConfig::builder_with_provider(provider)
            .with_safe_default_protocol_versions()
            .unwrap()
            .with_no_client_auth()
            .with_single_cert(vec![made.cert.der().clone()], made.signing_key.into())
            .unwrap();
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let listener = Tls(listener, Arc::new(config).into());
        (Self::serve("https", listener, vec![Answer::Status(200)]), made.cert.pem())
    }

    fn serve(
        scheme: &str,
        listener: impl Listener<Addr = SocketAddr>,
        script: Vec<Answer>,
    ) -> Self {
        let origin = format!("{scheme}://{}", listener.local_addr().unwrap());
        let deliveries = Arc::new(Mutex::new(Vec::new()));
        let kept = deliveries.clone();
        let routes = Router::new().fallback(move |method, uri, headers, body| {
            let mut kept = kept.lock().unwrap();
            let answer = script[kept.len().min(script.len() - 1)].clone();
            kept.push(Delivery { method, uri, headers, body });
            answer.give()
        });
        tokio::spawn(axum::serve(listener, routes).into_future());
        Self { origin, deliveries }
    }

    pub(crate) fn deliveries(&self) -> Vec<Delivery> {
        self.deliveries.lock().unwrap().clone()
    }

    pub(crate) async fn is_reached(&self) {
        let waiting = async {
            while self.deliveries().is_empty() {
                sleep(Duration::from_millis(5)).await;
            }
        };
        timeout(Duration::from_secs(60), waiting).await.expect("nothing was delivered");
    }

    pub(crate) fn responses(&self) -> Vec<Value> {
        self.deliveries().iter().map(|each| serde_json::from_str(&each.body).unwrap()).collect()
    }
}

impl Answer {
    async fn give(self) -> Response {
        match self {
            Self::Status(status) => StatusCode::from_u16(status).unwrap().into_response(),
            Self::Busy(pause) => {
                (StatusCode::TOO_MANY_REQUESTS, [("retry-after", pause)]).into_response()
            }
            Self::Redirect(url) => Redirect::temporary(&url).into_response(),
            Self::EndlessBody => {
                let chunks = futures::stream::repeat(Ok::<_, Infallible>("and on "));
                Body::from_stream(chunks).into_response()
            }
            Self::Never => pending().await,
        }
    }
}

struct Tls(TcpListener, TlsAcceptor);

impl Listener for Tls {
    type Io = TlsStream<TcpStream>;
    type Addr = SocketAddr;

    async fn accept(&mut self) -> (Self::Io, SocketAddr) {
        loop {
            let (stream, peer) = Listener::accept(&mut self.0).await;
            if let Ok(stream) = self.1.accept(stream).await {
                return (stream, peer);
            }
        }
    }

    fn local_addr(&self) -> io::Result<SocketAddr> {
        self.0.local_addr()
    }
}
