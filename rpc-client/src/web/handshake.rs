//! Opens a WebSocket. It is done with hyper, so that the JSON-RPC error in a refusal is read.

use std::future::pending;
use std::pin::pin;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use bytes::Bytes;
use futures_util::future::{Either, select};
use futures_util::{FutureExt, StreamExt};
use http::header::{
    CONNECTION, SEC_WEBSOCKET_ACCEPT, SEC_WEBSOCKET_KEY, SEC_WEBSOCKET_VERSION, UPGRADE,
};
use http::{HeaderMap, HeaderValue, Method, Response, StatusCode};
use hyper::body::Incoming;
use hyper::upgrade::Upgraded;

use super::origin::Origin;
use super::response;
use super::socket::Socket;
use crate::dial::Wire;
use crate::error::Error;
use crate::headers::secret;
use crate::reply;

/// What RFC 6455 has a server add to the key.
const GUID: &str = "258EAFA5-E914-47DA-95CA-C5AB0DC85B11";

pub(crate) async fn open_websocket(
    origin: &Origin,
    mut headers: HeaderMap,
    limit: usize,
) -> Result<Wire, Error> {
    let mut key = [0; 16];
    getrandom::fill(&mut key).map_err(|cause| Error::not_sent(cause.to_string()))?;
    let key = STANDARD.encode(key);
    headers.insert(CONNECTION, HeaderValue::from_static("Upgrade"));
    headers.insert(UPGRADE, HeaderValue::from_static("websocket"));
    headers.insert(SEC_WEBSOCKET_VERSION, HeaderValue::from_static("13"));
    headers.insert(SEC_WEBSOCKET_KEY, secret(&SEC_WEBSOCKET_KEY, &key)?);

    let (mut sender, driver) = origin.connect().await?;
    let responding = sender.send_request(origin.request(Method::GET, headers, Bytes::new()));
    let upgrading =
        async { upgrade(responding.await.map_err(Error::not_sent)?, &key, limit).await };
    let driving = driver.with_upgrades().then(|_| pending());
    let (Either::Left((upgraded, _)) | Either::Right((upgraded, _))) =
        select(pin!(upgrading), pin!(driving)).await;

    let (outgoing, incoming) = Socket::new(upgraded?, limit, origin.keep_alive).split();
    Ok(Box::new(|connection| connection.serve_messages(incoming, outgoing).boxed()))
}

async fn upgrade(response: Response<Incoming>, key: &str, limit: usize) -> Result<Upgraded, Error> {
    let status = response.status();
    if status != StatusCode::SWITCHING_PROTOCOLS {
        let body = response::read(response, limit).await.map(|it| it.body).unwrap_or_default();
        let answer = reply::to_message(&body, &[]).err().filter(|it| it.rpc_error().is_some());
        let refusal = || Error::not_sent(format!("a WebSocket was refused with HTTP {status}"));
        return Err(answer.unwrap_or_else(refusal).under_status(status.as_u16()));
    }
    let proof = STANDARD.encode(sha1_smol::Sha1::from([key, GUID].concat()).digest().bytes());
    if response.headers().get(SEC_WEBSOCKET_ACCEPT).is_none_or(|given| *given != proof) {
        return Err(Error::not_sent("the server's `Sec-WebSocket-Accept` is wrong"));
    }
    hyper::upgrade::on(response).await.map_err(Error::not_sent)
}
