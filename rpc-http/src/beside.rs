//! What is served beside the endpoint, outside its guards: the health route and the app's own.

use std::time::Duration;

use axum::Router;
use axum::body::{Body, HttpBody};
use axum::response::{IntoResponse, Response};
use http::header::{ALLOW, CACHE_CONTROL};
use http::{Method, Request, StatusCode};
use http_body_util::BodyExt;
use tower_http::timeout::TimeoutBody;
use tower_service::Service;

#[derive(Clone, Debug, Default)]
pub(crate) struct Beside {
    pub(crate) health: Option<String>,
    pub(crate) router: Option<Router>,
}

pub(crate) fn health(method: &Method, is_stopping: bool) -> Response {
    let (status, text) = match (method, is_stopping) {
        (&Method::GET | &Method::HEAD, false) => (StatusCode::OK, "ok\n"),
        (&Method::GET | &Method::HEAD, true) => (StatusCode::SERVICE_UNAVAILABLE, "stopping\n"),
        _ => return (StatusCode::METHOD_NOT_ALLOWED, [(ALLOW, "GET, HEAD")]).into_response(),
    };
    (status, [(CACHE_CONTROL, "no-store")], text).into_response()
}

/// Asks the app's router. A request's body fails if it pauses for `patience`, and `held` is kept
/// for as long as the reply's body is being made.
pub(crate) async fn ask(
    mut router: Router,
    request: Request<Body>,
    patience: Duration,
    held: impl Send + 'static,
) -> Response {
    let Ok(response) = router.call(request.map(|body| TimeoutBody::new(patience, body))).await;
    if response.body().size_hint().exact().is_some() {
        return response;
    }
    response.map(|body| {
        Body::new(body.map_frame(move |frame| {
            let _owned_by_the_body = &held;
            frame
        }))
    })
}
