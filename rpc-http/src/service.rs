//! The endpoint as a tower service and as an axum router.

use std::collections::BTreeSet;
use std::convert::Infallible;
use std::pin::Pin;
use std::task::{self, Poll};

use axum::body::{Body, HttpBody};
use axum::{BoxError, Router};
use bytes::Bytes;
use http::{Request, Response};

use crate::protocol::Mounted;
use crate::{Endpoint, dispatch, route};

impl Endpoint {
    /// The endpoint's routes, to merge into or nest in an axum app.
    ///
    /// Connections are then the app's to cap, time out and shut down, and a warning is logged that
    /// names any such setting that was given to the endpoint. Serve it with
    /// `into_make_service_with_connect_info::<SocketAddr>()` for methods to see the peer's address.
    ///
    /// # Panics
    ///
    /// If the router that was given to [`routes`](Self::routes) has one of the endpoint's paths.
    pub fn into_router<S: Clone + Send + Sync + 'static>(self) -> Router<S> {
        let settings = &self.settings;
        if !settings.for_own_server.is_empty() {
            let names = Vec::from_iter(settings.for_own_server.iter().copied()).join(", ");
            tracing::warn!(
                "an axum app accepts, times out and shuts down its own HTTP connections, so these \
                 settings do not apply to them: {names}. To keep them, give the app to \
                 `Endpoint::routes` and call `serve_until`"
            );
        }
        let beside = settings.beside.router.clone().unwrap_or_default().with_state(());
        let own = route::routes(settings).map(|route| format!("{}{route}", settings.path));
        let own = own.chain(settings.beside.health.clone());
        BTreeSet::from_iter(own.chain(settings.protocols.iter().flat_map(Mounted::paths)))
            .into_iter()
            .filter(|path| !path.is_empty())
            .map(|path| path.replace('{', "{{").replace('}', "}}"))
            .fold(beside.without_v07_checks(), |it, path| it.route_service(&path, self.clone()))
    }
}

impl<B> tower_service::Service<Request<B>> for Endpoint
where
    B: HttpBody<Data = Bytes, Error: Into<BoxError>> + Send + 'static,
{
    type Response = Response<Body>;
    type Error = Infallible;
    type Future = Pin<Box<dyn Future<Output = Result<Response<Body>, Infallible>> + Send>>;

    fn poll_ready(&mut self, _: &mut task::Context<'_>) -> Poll<Result<(), Infallible>> {
        Poll::Ready(Ok(()))
    }

    fn call(&mut self, request: Request<B>) -> Self::Future {
        let answer = dispatch::answer(self.settings.clone(), request.map(Body::new), None);
        Box::pin(async { Ok(answer.await) })
    }
}
