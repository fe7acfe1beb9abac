//! One connection, from its first byte until it is neglected or the server shuts down.

use std::convert::Infallible;
use std::pin::pin;
use std::sync::Arc;

use axum::body::Body;
use futures_util::StreamExt;
use futures_util::stream::FuturesUnordered;
use http::{Request, Version};
use hyper::body::Incoming;
use hyper::service::service_fn;
use hyper_util::rt::{TokioExecutor, TokioIo};
use hyper_util::server::conn::auto;
use tokio::net::TcpStream;

use super::http2::{self, Http2};
use super::socket::Socket;
use crate::connection::{Busy, Connection, Neglect};
use crate::dispatch;
use crate::settings::Settings;

pub(super) async fn serve(connection: Arc<Connection>, stream: TcpStream, settings: Arc<Settings>) {
    let _counted = settings.gauges.connections.hold();
    let http2 = Arc::new(Http2::default());
    let service = service_fn(|request: Request<Incoming>| {
        let busy = Busy::new(connection.clone());
        let (request, watched) = match request.version() {
            Version::HTTP_2 => (request.map(|body| http2.receive(body)), Some(connection.clone())),
            _ => (request.map(Body::new), None),
        };
        let answer = dispatch::answer(settings.clone(), request, Some(connection.clone()));
        async move {
            let (response, _busy) = (answer.await, busy);
            Ok::<_, Infallible>(match watched {
                Some(connection) => response.map(|body| http2::send(body, connection)),
                None => response,
            })
        }
    });
    let socket = TokioIo::new(Socket::new(stream, connection.clone(), http2.clone()));
    let mut builder = auto::Builder::new(TokioExecutor::new());
    builder.http2().max_concurrent_streams(settings.max_streams);
    let mut serving = pin!(builder.serve_connection_with_upgrades(socket, service));
    let neglected = || connection.neglected(settings.idle_timeout);
    // In there it is polled only when it has been woken, and not beside every request.
    let mut watch =
        FuturesUnordered::from_iter([connection.draining.run_until_cancelled(neglected())]);
    let ended = tokio::select! {
        biased;
        ended = &mut serving => ended,
        why = watch.next() => match why.flatten() {
            Some(Neglect::Stalled) => Err("the client reads nothing".into()),
            Some(Neglect::Idle) | None => {
                // This closes an idle connection at once, and any other after its reply.
                serving.as_mut().graceful_shutdown();
                let given_up = async {
                    http2.see_off().await;
                    neglected().await
                };
                tokio::select! {
                    biased;
                    ended = &mut serving => ended,
                    _ = connection.deadline.run_until_cancelled(given_up) => Ok(()),
                }
            }
        },
    };
    if let Err(error) = ended {
        tracing::debug!(%error, peer = %connection.peer, "the connection ended early");
    }
}
