//! The way of one request: its path, its origin, its token, its body, and then the responder.

mod other;

use std::sync::Arc;

use axum::body::Body;
use axum::response::{IntoResponse, Response};
use http::header::ALLOW;
use http::request::Parts;
use http::{Method, Request, StatusCode};
use rpc_core::{Cancellation, Error};

use crate::compress::{self, Compressor};
use crate::connection::Connection;
use crate::outlast::Outlast;
use crate::protocol::Mounted;
use crate::reply::Refusal;
use crate::settings::Settings;
use crate::unread::Disposal;
use crate::{body, guard, info};

/// What the endpoint answers, as the ends of paths that start with its own.
pub(crate) fn routes(_settings: &Settings) -> impl Iterator<Item = &'static str> {
    let routes = ["", "/"].into_iter();
    #[cfg(feature = "docs")]
    let routes = routes.chain(_settings.docs.routes());
    routes
}

/// Whether the endpoint or one of its protocols answers at `path`.
pub(crate) fn is_taken(settings: &Settings, path: &str) -> bool {
    find(settings, path).is_some() || Mounted::find(&settings.protocols, path).is_some()
}

fn find(settings: &Settings, path: &str) -> Option<&'static str> {
    let rest = path.strip_prefix(&settings.path)?;
    routes(settings).find(|route| *route == rest)
}

/// Whether any origin may have it. A browser names its page's origin when it fetches the page's own
/// scripts, and behind a proxy the server cannot tell that origin from a foreign one.
fn is_public(_settings: &Settings, _head: &Parts) -> bool {
    cfg_select! {
        feature = "docs" => {
            let path = _head.uri.path();
            find(_settings, path).is_some_and(|route| crate::docs::is_public(route, &_head.method))
                && Mounted::find(&_settings.protocols, path).is_none()
        }
        _ => { false }
    }
}

/// `connection` is known only when the endpoint runs its own server.
pub(crate) fn answer(
    settings: Arc<Settings>,
    request: Request<Body>,
    connection: Option<Arc<Connection>>,
) -> Outlast<Response> {
    // The head is lent from here on, since each future that owned it would grow by its size.
    let (mut head, mut body) = request.into_parts();
    Outlast::on(connection.clone(), |cancellation| async move {
        let disposal = Disposal::of(&head);
        let (connection, version) = (connection.as_ref(), head.version);
        let accepts_gzip = settings.compressor.is_some() && compress::accepts_gzip(&head.headers);
        let origin = settings.origins.check(&head, connection.map(Arc::as_ref));
        let origin =
            origin.or_else(|refusal| is_public(&settings, &head).then_some(None).ok_or(refusal));
        let other = Mounted::find(&settings.protocols, head.uri.path());
        let mut response = match (&origin, other) {
            (Ok(_), None) => route(&settings, &mut head, &mut body, connection, cancellation).await,
            (Ok(_), Some(other)) => {
                other::answer(other, &settings, &mut head, &mut body, connection, cancellation)
                    .await
            }
            (Err(refusal), _) => Err(refusal.clone()),
        }
        .inspect_err(|refusal| settings.responder.meter().refused(refusal.error.code()))
        .unwrap_or_else(|refusal| match other {
            Some(other) => other.refuse(refusal),
            None => refusal.into_response(),
        });
        settings.origins.mark(response.headers_mut(), origin.ok().flatten());
        if let Some(unread) = disposal.dispose(body).await {
            unread.attach(&mut response);
        }
        if let Some(gzip) = settings.compressor.as_ref().filter(|_| Compressor::suits(&response)) {
            response = Box::pin(gzip.apply(response, accepts_gzip, &settings.budget)).await;
        }
        settings.stopping.mark(version, &mut response);
        response
    })
}

async fn route(
    settings: &Settings,
    head: &mut Parts,
    body: &mut Body,
    connection: Option<&Arc<Connection>>,
    cancellation: Cancellation,
) -> Result<Response, Refusal> {
    let route = find(settings, head.uri.path()).ok_or_else(|| no_such_route(settings))?;
    if let Some(preflight) = guard::preflight(head) {
        return Ok(preflight);
    }
    #[cfg(feature = "websocket")]
    if matches!(route, "" | "/") && settings.websockets.answers(head) {
        return Box::pin(crate::websocket::upgrade(settings, head, connection)).await;
    }
    #[cfg(feature = "docs")]
    if settings.docs.answers(route, &head.method) {
        return Box::pin(crate::docs::answer(settings, route, head)).await;
    }
    let context = settings.access.admit(head).await?;
    match (route, &head.method) {
        ("" | "/", &Method::POST) => {
            let _place = settings.take_a_place()?;
            let message = body::read(settings, head, body).await?;
            let context =
                info::describe(context, head, connection, &settings.proxies).with(cancellation);
            let response = settings.responder.respond_with(message, &context).await;
            Ok(settings.reply(response).into_response())
        }
        _ => Ok(wrong_method(settings)),
    }
}

fn no_such_route(settings: &Settings) -> Refusal {
    let path = settings.mounted_at();
    let message = format!("Invalid request: nothing is at this path; POST calls to {path}");
    Refusal::new(StatusCode::NOT_FOUND, Error::INVALID_REQUEST, message)
}

fn wrong_method(_settings: &Settings) -> Response {
    let allowed = "POST";
    #[cfg(feature = "docs")]
    let allowed =
        if _settings.docs.answers("", &Method::GET) { "GET, HEAD, POST" } else { allowed };
    let message = "Invalid request: send calls with POST";
    let refusal = Refusal::new(StatusCode::METHOD_NOT_ALLOWED, Error::INVALID_REQUEST, message);
    ([(ALLOW, allowed)], refusal).into_response()
}
