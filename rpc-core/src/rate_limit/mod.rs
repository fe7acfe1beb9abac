//! A middleware that gives each caller an allowance of calls.

mod buckets;

use std::collections::HashMap;
use std::num::NonZeroU32;
use std::sync::Arc;
use std::time::Duration;

use async_trait::async_trait;
use buckets::{Buckets, Caller, Denial};

use crate::{Context, Error, Middleware, Next, Output, SingleRequest};

/// Limits how often each caller may call. Each entry of a batch counts, and so do notifications.
///
/// ```
/// use std::time::Duration;
///
/// use rpc_method::{RateLimit, Responder};
///
/// let limit = RateLimit::new(600, Duration::from_secs(60)).burst(50).cost("reports.make", 20);
/// let responder = Responder::builder().middleware(limit).build()?;
/// # Ok::<_, rpc_method::BuildError>(())
/// ```
///
/// A caller is the name of its [`Identity`](crate::Identity), or else its
/// [`ClientAddress`](crate::ClientAddress), of which for IPv6 the first 64 bits count. Callers with
/// neither share one allowance. One whose allowance is full again is forgotten.
///
/// A call over the limit costs nothing, and is answered [`Error::RATE_LIMITED`] with
/// `{"retry_after_ms": 250}` as its data. Clones share the allowances.
#[derive(Clone, Debug)]
#[must_use]
pub struct RateLimit {
    /// How long the allowance takes to grow by one.
    interval: Duration,
    costs: HashMap<String, u32>,
    buckets: Arc<Buckets>,
}

impl RateLimit {
    /// Allows `calls` in each `period`, which is at least one. The allowance grows back evenly.
    pub fn new(calls: u32, period: Duration) -> Self {
        let interval = period / calls.max(1);
        Self { interval, costs: HashMap::new(), buckets: Arc::new(Buckets::new(interval, calls)) }
    }

    /// How many calls a caller can save up and make at once. By default one period's, and at
    /// least 1. The result shares no allowance with earlier clones.
    pub fn burst(self, calls: u32) -> Self {
        Self { buckets: Arc::new(Buckets::new(self.interval, calls)), ..self }
    }

    /// Counts a call of `method` as this many. It is 1 by default, and 0 is free.
    ///
    /// A method that costs more than the [`burst`](Self::burst) is always answered -32002.
    pub fn cost(mut self, method: impl Into<String>, calls: u32) -> Self {
        self.costs.insert(method.into(), calls);
        self
    }
}

#[async_trait]
impl Middleware for RateLimit {
    async fn call(
        &self,
        request: SingleRequest<'_>,
        context: &Context,
        next: Next<'_>,
    ) -> Result<Output, Error> {
        let cost = self.costs.get(request.method()).copied().unwrap_or(1);
        if let Some(cost) = NonZeroU32::new(cost) {
            self.buckets.take(&Caller::of(context), cost).map_err(|why| refusal(why, cost))?;
        }
        next.run(request, context).await
    }
}

#[cold]
fn refusal(denial: Denial, cost: NonZeroU32) -> Error {
    match denial {
        Denial::Wait(wait) => {
            // Rounded up, so that a caller who waits this long is let in.
            let millis = wait.as_nanos().div_ceil(1_000_000).max(1) as u64;
            Error::new(Error::RATE_LIMITED, format!("Too many calls: try again in {millis} ms"))
                .with_data(serde_json::json!({ "retry_after_ms": millis }))
        }
        Denial::Never { burst } => Error::new(
            Error::OVER_LIMIT,
            format!(
                "Over a limit: this method costs {cost}, and the rate limit's burst is {burst}"
            ),
        ),
    }
}
