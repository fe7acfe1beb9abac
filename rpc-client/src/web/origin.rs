//! The server that a URL names, and one HTTP/1 connection to it.

use std::time::Duration;

use bytes::Bytes;
use http::{HeaderMap, Method, Request, Uri};
use http_body_util::Full;
use hyper::client::conn::http1::{self, SendRequest};
use hyper_util::rt::TokioIo;
use rustls::pki_types::ServerName;
use tokio::io::{AsyncRead, AsyncWrite};
use tokio_rustls::TlsConnector;

use super::tls::Trust;
use super::url::Url;
use crate::error::Error;
use crate::tcp;

pub(super) trait Stream: AsyncRead + AsyncWrite + Send + Unpin {}

impl<S: AsyncRead + AsyncWrite + Send + Unpin> Stream for S {}

pub(super) type Body = Full<Bytes>;
/// Does the connection's I/O when it is polled.
pub(super) type Driver = http1::Connection<TokioIo<Box<dyn Stream>>, Body>;

pub(crate) struct Origin {
    address: String,
    target: Uri,
    tls: Option<(TlsConnector, ServerName<'static>)>,
    pub(super) keep_alive: Duration,
}

impl Origin {
    pub(crate) fn new(url: &Url, trust: &Trust, keep_alive: Duration) -> Result<Self, Error> {
        let tls = url.is_secure.then(|| {
            let name = ServerName::try_from(url.host.trim_matches(['[', ']']).to_owned());
            Ok::<_, Error>((trust.config()?.into(), name.map_err(Error::not_sent)?))
        });
        let (address, target) = (format!("{}:{}", url.host, url.port), url.target.clone());
        Ok(Self { address, target, tls: tls.transpose()?, keep_alive })
    }

    pub(super) async fn connect(&self) -> Result<(SendRequest<Body>, Driver), Error> {
        let plain = tcp::connect(&self.address, self.keep_alive).await?;
        let stream: Box<dyn Stream> = match &self.tls {
            None => Box::new(plain),
            Some((tls, name)) => {
                Box::new(tls.connect(name.clone(), plain).await.map_err(|cause| {
                    Error::not_sent(format!("TLS with {} failed: {cause}", self.address))
                })?)
            }
        };
        http1::handshake(TokioIo::new(stream)).await.map_err(Error::not_sent)
    }

    pub(super) fn request(&self, method: Method, headers: HeaderMap, body: Bytes) -> Request<Body> {
        let mut request = Request::new(Full::new(body));
        *request.method_mut() = method;
        *request.uri_mut() = self.target.clone();
        *request.headers_mut() = headers;
        request
    }
}
