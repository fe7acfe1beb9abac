//! The WebSocket upgrade on the endpoint's path. `rpc-stream` serves the connection.

mod fragments;
mod handshake;
mod pulse;
mod socket;
mod wire;

use std::pin::pin;
use std::sync::Arc;

use axum::response::Response;
use futures_util::future::select;
use handshake::Handshake;
use http::Method;
use http::request::Parts;
use hyper::upgrade::OnUpgrade;
use hyper_util::rt::TokioIo;
use rpc_core::{Context, Error};
use rpc_stream::ConnectionLimits;

use crate::connection::Connection;
use crate::reply::Refusal;
use crate::settings::{Settings, WebSockets};
use crate::{Endpoint, info};

impl WebSockets {
    pub(crate) fn is_on(&self) -> bool {
        !self.is_off
    }

    pub(crate) fn answers(&self, head: &Parts) -> bool {
        self.is_on() && handshake::is_asked_for(head)
    }
}

/// With the `websocket` feature.
impl Endpoint {
    /// Whether the path takes a WebSocket upgrade. It does by default, and any crate in a build can
    /// turn the feature on. When off, a request to upgrade is an ordinary GET.
    pub fn websocket(self, on: bool) -> Self {
        self.change(|settings| settings.websockets.is_off = !on)
    }

    /// How many calls and subscriptions each WebSocket may have going at once.
    pub fn connection_limits(self, limits: ConnectionLimits) -> Self {
        self.change(|settings| settings.websockets.limits = limits)
    }

    /// Closes the WebSockets of this endpoint and its clones, each once its calls are answered or
    /// the [`shutdown_timeout`](Self::shutdown_timeout) has passed, and takes no new ones.
    ///
    /// Call it when an axum app has shut down, since axum does not wait for them.
    /// [`serve_until`](Self::serve_until) drains its own.
    pub async fn drain_websockets(&self) {
        let WebSockets { open, draining, .. } = &self.settings.websockets;
        draining.cancel();
        open.close();
        let drained = async {
            open.wait().await;
            self.settings.responder.blocking_calls_ended().await;
        };
        _ = tokio::time::timeout(self.settings.shutdown_timeout, drained).await;
    }
}

/// Answers a request for a WebSocket, whose origin has been checked.
pub(crate) async fn upgrade(
    settings: &Settings,
    head: &mut Parts,
    connection: Option<&Arc<Connection>>,
) -> Result<Response, Refusal> {
    let token = handshake::token(&mut head.headers)?;
    let context = settings.access.admit_as(head, &Method::POST, token.as_deref()).await?;
    let Handshake { reply, upgrade } = match Handshake::accept(head) {
        Ok(handshake) => handshake,
        Err(mistake) => return Ok(handshake::refuse(mistake)),
    };
    let WebSockets { open, draining, .. } = &settings.websockets;
    let (seat, cap) = (open.token(), settings.max_connections);
    let unavailable = |code, why: String| Refusal::unavailable(Error::new(code, why));
    if draining.is_cancelled() {
        return Err(unavailable(Error::CANCELLED, "Cancelled: the server is shutting down".into()));
    }
    if open.len() > cap as usize {
        return Err(unavailable(
            Error::OVER_LIMIT,
            format!("Over a limit: {cap} WebSockets are open"),
        ));
    }
    let context = info::describe_caller(context, head, connection, &settings.proxies);
    let serving = serve(settings, context, upgrade, connection);
    let (connection, counted) = (connection.cloned(), settings.gauges.websockets.hold());
    tokio::spawn(async {
        serving.await;
        // In this order, since the client that takes the connection's place will want a seat.
        drop((counted, seat, connection));
    });
    Ok(reply)
}

fn serve(
    settings: &Settings,
    context: Context,
    upgrade: OnUpgrade,
    connection: Option<&Arc<Connection>>,
) -> impl Future<Output = ()> + use<> {
    let own_server = connection.map(|it| (it.draining.clone(), it.deadline.clone()));
    let (server_drains, deadline) = own_server.unwrap_or_default();
    let endpoint_drains = settings.websockets.draining.child_token();
    let draining = async move {
        select(pin!(server_drains.cancelled()), pin!(endpoint_drains.cancelled())).await;
    };
    let calls = rpc_stream::Connection::new(settings.responder.clone())
        .context(context)
        .limits(settings.websockets.limits.clone())
        .budget(settings.budget.clone())
        .until(draining)
        .shutdown_timeout(settings.shutdown_timeout);
    let (size_limit, ping_interval) =
        (settings.responder.max_request_size(), settings.idle_timeout);
    let budget = settings.budget.clone();
    async move {
        let io = match upgrade.await {
            Ok(upgraded) => TokioIo::new(upgraded),
            Err(error) => return tracing::debug!(%error, "the upgrade to a WebSocket failed"),
        };
        let serving = Box::pin(socket::serve(calls, io, size_limit, &budget, ping_interval));
        if let Some(Err(error)) = deadline.run_until_cancelled(serving).await {
            tracing::debug!(%error, "a WebSocket failed");
        }
    }
}
