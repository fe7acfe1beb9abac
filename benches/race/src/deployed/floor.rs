//! Checks the token, counts and waits, but has no span and no time limit.

use anyhow::{Result, ensure};
use futures::future::try_join_all;
use http_body_util::BodyExt;
use hyper::body::Incoming;
use tokio::net::TcpListener;

use super::{TOKEN, count_call, wait_and_subtract};
use crate::contenders::floor::{Call, Reply, path_for, read, serve_with, write};
use crate::workloads::Shape;

pub async fn serve(listener: TcpListener) -> Result<()> {
    serve_with(listener, handle).await
}

async fn handle(request: hyper::Request<Incoming>) -> Result<Vec<u8>> {
    let token = request.headers().get("authorization");
    let token = token.and_then(|it| it.as_bytes().strip_prefix(b"Bearer "));
    ensure!(token == Some(TOKEN.as_bytes()), "a wrong token");
    let is_batch = request.uri().path() == path_for(Shape::Batch);
    let body = request.collect().await?.to_bytes();
    Ok(match is_batch {
        true => write(&try_join_all(read::<Vec<_>>(&body).into_iter().map(answer)).await?),
        false => write(&answer(read(&body)).await?),
    })
}

async fn answer(call: Call<'_, (i64, i64)>) -> Result<Reply<'_, i64>> {
    count_call();
    let (a, b) = call.params;
    let result = match call.method {
        "block" => tokio::task::spawn_blocking(move || a - b).await?,
        _ => wait_and_subtract(a, b).await,
    };
    Ok(call.answer(|_| result))
}
