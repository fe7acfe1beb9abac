//! What can go wrong in setting callbacks up, and in one delivery.

use std::error::Error;
use std::fmt::{self, Display};
use std::time::{Duration, SystemTime};

use reqwest::StatusCode;

use crate::retry_after;

/// Why [`Callbacks`](crate::Callbacks) refused a setting. It never repeats a secret.
pub struct SetupError(String);

impl SetupError {
    pub(crate) fn new(mistake: impl Into<String>) -> Self {
        Self(mistake.into())
    }

    pub(crate) fn because<E: Display>(mistake: &str) -> impl FnOnce(E) -> Self {
        move |cause| Self(format!("{mistake}: {cause}"))
    }
}

impl Display for SetupError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// The same as `Display`, since this is what `?` in `main` and `unwrap` print.
impl fmt::Debug for SetupError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Display::fmt(self, f)
    }
}

impl Error for SetupError {}

/// Why a receiver did not take a delivery. It never repeats the URL.
#[derive(Clone, Debug)]
pub struct DeliveryError(Failure);

#[derive(Clone, Debug)]
enum Failure {
    Answered(StatusCode, Option<Duration>),
    TimedOut(Duration),
    Unreachable(String),
}

impl DeliveryError {
    /// Whether another try is pointless: the receiver answered a 4xx other than 408 or 429.
    pub fn is_permanent(&self) -> bool {
        match self.0 {
            Failure::Answered(StatusCode::REQUEST_TIMEOUT | StatusCode::TOO_MANY_REQUESTS, _) => {
                false
            }
            Failure::Answered(status, _) => status.is_client_error(),
            Failure::TimedOut(_) | Failure::Unreachable(_) => false,
        }
    }

    /// How long the receiver asked to be left alone, in `Retry-After`. It may be any length, so
    /// cap it.
    pub fn retry_after(&self) -> Option<Duration> {
        match self.0 {
            Failure::Answered(_, pause) => pause,
            Failure::TimedOut(_) | Failure::Unreachable(_) => None,
        }
    }

    pub(crate) fn answered(reply: &reqwest::Response) -> Self {
        let pause = retry_after::read(reply.headers(), SystemTime::now());
        Self(Failure::Answered(reply.status(), pause))
    }

    pub(crate) fn timed_out(limit: Duration) -> Self {
        Self(Failure::TimedOut(limit))
    }

    /// Keeps the innermost cause, as the layers above it say only that a request failed.
    pub(crate) fn unreachable(error: reqwest::Error) -> Self {
        let error = error.without_url();
        let mut cause: &dyn Error = &error;
        while let Some(inner) = cause.source() {
            cause = inner;
        }
        Self(Failure::Unreachable(cause.to_string()))
    }
}

impl Display for DeliveryError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Failure::Answered(status, _) if status.is_redirection() => {
                write!(f, "the receiver answered {status}, and redirects are not followed")
            }
            Failure::Answered(status, _) => write!(f, "the receiver answered {status}"),
            Failure::TimedOut(limit) => write!(f, "the receiver did not answer within {limit:?}"),
            Failure::Unreachable(cause) => write!(f, "the receiver cannot be reached: {cause}"),
        }
    }
}

impl Error for DeliveryError {}
