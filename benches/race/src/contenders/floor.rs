//! Serde code that knows its one method in advance, and checks nothing that serde does not.

use anyhow::Result;
use bytes::Bytes;
use http_body_util::{BodyExt, Full};
use hyper::body::Incoming;
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper_util::rt::TokioIo;
use serde::{Deserialize, Serialize};
use tokio::net::TcpListener;

use crate::workloads::{Echo, Shape};

#[derive(Deserialize)]
pub struct Call<'a, P> {
    jsonrpc: &'a str,
    id: u64,
    pub method: &'a str,
    pub params: P,
}

#[derive(Serialize)]
pub struct Reply<'a, R> {
    jsonrpc: &'a str,
    id: u64,
    result: R,
}

impl<'a, P> Call<'a, P> {
    pub fn answer<R>(self, method: impl FnOnce(P) -> R) -> Reply<'a, R> {
        Reply { jsonrpc: self.jsonrpc, id: self.id, result: method(self.params) }
    }
}

pub fn respond(shape: Shape, request: &[u8]) -> Vec<u8> {
    fn subtract(call: Call<'_, (i64, i64)>) -> Reply<'_, i64> {
        call.answer(|(a, b)| a - b)
    }
    match shape {
        Shape::Subtract => transform(request, subtract),
        Shape::Echo => transform(request, |call: Call<'_, Echo>| call.answer(|echo| echo.order)),
        Shape::Batch => {
            transform(request, |calls: Vec<_>| Vec::from_iter(calls.into_iter().map(subtract)))
        }
    }
}

fn transform<'a, In: Deserialize<'a>, Out: Serialize>(
    request: &'a [u8],
    answer: impl FnOnce(In) -> Out,
) -> Vec<u8> {
    write(&answer(read(request)))
}

/// Checks UTF-8 once, where `from_slice` would check each string.
pub fn read<'a, T: Deserialize<'a>>(request: &'a [u8]) -> T {
    serde_json::from_str(str::from_utf8(request).expect("UTF-8")).expect("the expected request")
}

pub fn write(reply: &impl Serialize) -> Vec<u8> {
    serde_json::to_vec(reply).expect("plain data")
}

/// Over HTTP the path tells the floor what is coming.
pub fn path_for(shape: Shape) -> &'static str {
    match shape {
        Shape::Subtract => "/subtract",
        Shape::Echo => "/echo",
        Shape::Batch => "/batch",
    }
}

pub async fn serve(listener: TcpListener) -> Result<()> {
    serve_with(listener, |request| async move {
        let mut shapes = [Shape::Subtract, Shape::Echo, Shape::Batch].into_iter();
        let shape = shapes.find(|&shape| path_for(shape) == request.uri().path());
        Ok(respond(shape.expect("a known path"), &request.collect().await?.to_bytes()))
    })
    .await
}

/// Serves on bare hyper. `handle` gives the body of each reply.
pub async fn serve_with<F: Future<Output = Result<Vec<u8>>> + Send + 'static>(
    listener: TcpListener,
    handle: fn(hyper::Request<Incoming>) -> F,
) -> Result<()> {
    let service = service_fn(move |request| async move {
        let body = Full::<Bytes>::from(handle(request).await?);
        anyhow::Ok(
            hyper::Response::builder().header("content-type", "application/json").body(body)?,
        )
    });
    loop {
        let (socket, _) = listener.accept().await?;
        socket.set_nodelay(true)?;
        tokio::spawn(http1::Builder::new().serve_connection(TokioIo::new(socket), service));
    }
}
