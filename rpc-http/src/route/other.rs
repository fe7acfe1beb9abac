//! The way of a request to another protocol's path.

use std::sync::Arc;

use axum::body::{Body, HttpBody};
use axum::response::{IntoResponse, Response};
use http::header::ALLOW;
use http::request::Parts;
use http::{Method, StatusCode};
use rpc_core::{Cancellation, Error};

use crate::connection::{Busy, Connection};
use crate::protocol::{Answer, Mounted};
use crate::reply::Refusal;
use crate::settings::Settings;
use crate::{body, guard, held, info};

/// Answers a request whose origin has been checked.
pub(super) async fn answer(
    mounted: &Mounted,
    settings: &Settings,
    head: &mut Parts,
    body: &mut Body,
    connection: Option<&Arc<Connection>>,
    cancellation: Cancellation,
) -> Result<Response, Refusal> {
    if let Some(preflight) = guard::preflight(head) {
        return Ok(preflight);
    }
    let context = settings.access.admit(head).await.map_err(Refusal::challenging)?;
    if head.method != Method::POST {
        let message = "Invalid request: send messages with POST";
        let refusal = Refusal::new(StatusCode::METHOD_NOT_ALLOWED, Error::INVALID_REQUEST, message);
        return Ok(([(ALLOW, "POST")], mounted.refuse(refusal)).into_response());
    }
    let place = settings.take_a_place()?;
    let message = body::read(settings, head, body).await?;
    let context = info::describe(context, head, connection, &settings.proxies).with(cancellation);
    let Answer { response, work } = mounted.protocol.answer(message, context).await;
    if let Some(work) = work {
        let busy = connection.cloned().map(Busy::new);
        let deadline = connection.map(|it| it.deadline.clone()).unwrap_or_default();
        tokio::spawn(async move {
            let _held = (place, busy);
            deadline.run_until_cancelled(work).await;
        });
    }
    if response.body().size_hint().exact().is_none() {
        return Ok(response.map(|body| held::piece_by_piece(&settings.budget, body)));
    }
    held::within(&settings.budget, response).await.ok_or_else(|| Refusal {
        status: StatusCode::INTERNAL_SERVER_ERROR,
        error: settings.budget.no_room_for_a_result(),
    })
}
