//! Waits out a cluster that has no leader.

use std::fmt::Display;
use std::time::Duration;

use async_nats::jetstream::{self, ErrorCode};
use tokio::time::{Instant, sleep};

use crate::NatsError;

/// The pause before the broker is asked again.
pub(crate) const RETRY: Duration = Duration::from_millis(500);

/// An election takes up to 10 s, and one that is split takes another.
const PATIENCE: Duration = Duration::from_secs(30);

/// What the broker says while it elects leaders, or while two programs create one stream.
const PASSING: [ErrorCode; 5] = [
    ErrorCode::CLUSTER_NOT_AVAILABLE,
    ErrorCode::CLUSTER_INCOMPLETE,
    ErrorCode::CLUSTER_NOT_LEADER,
    ErrorCode::STREAM_OFFLINE,
    ErrorCode::STREAM_NAME_EXIST,
];

/// Why a stream or a consumer cannot be had, and whether asking again may help.
pub(crate) struct Setback {
    pub(crate) error: NatsError,
    pub(crate) may_pass: bool,
}

impl Setback {
    pub(crate) fn new(what: impl Display, cause: impl Display, may_pass: bool) -> Self {
        Self { error: NatsError::new(what, cause), may_pass }
    }
}

pub(crate) fn may_pass(refusal: &jetstream::Error) -> bool {
    PASSING.contains(&refusal.error_code())
}

/// Repeats `attempt` while its setbacks may pass, but starts none after [`PATIENCE`].
pub(crate) async fn patiently<T, F>(attempt: impl Fn() -> F) -> Result<T, NatsError>
where
    F: Future<Output = Result<T, Setback>>,
{
    let (start, mut is_logged) = (Instant::now(), false);
    loop {
        match attempt().await {
            Ok(done) => return Ok(done),
            Err(Setback { error, may_pass: false }) => return Err(error),
            Err(Setback { error, .. }) if start.elapsed() >= PATIENCE => {
                let advice = "are most of the nodes up, and may this user reach `$JS.API.>`?";
                return Err(NatsError::new(error, format_args!("after {PATIENCE:?}: {advice}")));
            }
            Err(_) if is_logged => {}
            Err(Setback { error, .. }) => tracing::warn!(cause = %error, "waiting for the broker"),
        }
        is_logged = true;
        sleep(RETRY).await;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test(start_paused = true)]
    async fn only_what_may_pass_is_waited_for_and_not_for_ever() {
        for (may_pass, waited) in [(false, Duration::ZERO), (true, PATIENCE)] {
            let start = Instant::now();
            let failing = || async { Err::<(), _>(Setback::new("no stream", "why", may_pass)) };
            let error = patiently(failing).await.unwrap_err();
            assert!(error.to_string().starts_with("no stream: why"), "{error}");
            assert_eq!(start.elapsed(), waited);
        }
    }
}
