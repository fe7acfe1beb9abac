//! Gives a request to the endpoint, or to what is served beside it.

use std::future::ready;
use std::sync::Arc;

use axum::body::Body;
use axum::extract::ConnectInfo;
use axum::response::Response;
use futures_util::FutureExt;
use futures_util::future::{BoxFuture, Either};
use http::Request;

use crate::connection::{Busy, Connection};
use crate::settings::Settings;
use crate::{beside, route};

/// `connection` is known only when the endpoint runs its own server.
pub(crate) fn answer(
    settings: Arc<Settings>,
    mut request: Request<Body>,
    connection: Option<Arc<Connection>>,
) -> impl Future<Output = Response> + Send {
    let path = request.uri().path();
    let other: BoxFuture<'static, _> = match (&settings.beside.health, &settings.beside.router) {
        (Some(health), _) if health == path && !route::is_taken(&settings, path) => {
            ready(beside::health(request.method(), settings.stopping.has_begun())).boxed()
        }
        (_, Some(router)) if !route::is_taken(&settings, path) => {
            if let Some(connection) = &connection {
                request.extensions_mut().insert(ConnectInfo(connection.peer));
            }
            let (version, busy) = (request.version(), connection.map(Busy::new));
            let asked = beside::ask(router.clone(), request, settings.idle_timeout, busy);
            Box::pin(async move {
                let mut response = asked.await;
                settings.stopping.mark(version, &mut response);
                response
            })
        }
        _ => return Either::Left(route::answer(settings, request, connection)),
    };
    Either::Right(other)
}
