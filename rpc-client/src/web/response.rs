//! Reads an HTTP response, which is JSON-RPC under any status or else a proxy's page.

use http::{Response, StatusCode};
use http_body_util::BodyExt;
use hyper::body::{Body, Incoming};

use crate::error::{Error, chain};
use crate::reply::{self, Outcomes};

pub(super) struct Whole {
    pub(super) status: StatusCode,
    pub(super) body: Vec<u8>,
}

pub(super) async fn read(response: Response<Incoming>, limit: usize) -> Result<Whole, Error> {
    let (status, mut incoming, mut body) = (response.status(), response.into_body(), Vec::new());
    let oversized = || Error::oversized(limit).under_status(status.as_u16());
    if incoming.size_hint().lower() > limit as u64 {
        return Err(oversized());
    }
    while !incoming.is_end_stream()
        && let Some(frame) = incoming.frame().await
    {
        let frame = frame.map_err(|cause| {
            let why = format!("the reply is cut off after {} bytes: {}", body.len(), chain(&cause));
            Error::outcome_unknown(why).under_status(status.as_u16())
        })?;
        let data = frame.into_data().unwrap_or_default();
        if body.len() + data.len() > limit {
            return Err(oversized());
        }
        body.extend_from_slice(&data);
    }
    Ok(Whole { status, body })
}

impl Whole {
    pub(super) fn outcomes(&self, ids: &[u64]) -> Outcomes {
        let mut outcomes = reply::to_message(&self.body, ids).map_err(|it| self.explain(&it))?;
        if outcomes.is_empty() && !self.status.is_success() {
            return Err(self.explain(&Error::outcome_unknown("the notification was not accepted")));
        }
        for error in outcomes.iter_mut().filter_map(|outcome| outcome.as_mut().err()) {
            *error = self.explain(error);
        }
        Ok(outcomes)
    }

    /// Where the server gave no error of its own, a status that is no success says the most.
    fn explain(&self, error: &Error) -> Error {
        let status = self.status;
        let error = match error.rpc_error() {
            None if status.is_redirection() => {
                Error::outcome_unknown(format!("HTTP {status}, and redirects are not followed"))
            }
            None if !status.is_success() => {
                Error::outcome_unknown(format!("HTTP {status}, and {}", error.text()))
            }
            _ => error.clone(),
        };
        error.under_status(status.as_u16())
    }
}
