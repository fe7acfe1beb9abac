//! Direct delivery: runs the call, delivers its response, and answers with a receipt.

use std::time::Duration;

use rpc_core::{
    Context, Error, Id, Middleware, Next, Output, SingleRequest, SingleResponse, async_trait,
};
use serde::Serialize;
use serde_json::value::RawValue;

use crate::{Callback, Callbacks, Deliveries, DeliveryError};

const FIRST_PAUSE: Duration = Duration::from_millis(250);
const LONGEST_PAUSE: Duration = Duration::from_secs(4);

#[async_trait]
impl Middleware for Callbacks {
    async fn call(
        &self,
        mut request: SingleRequest<'_>,
        context: &Context,
        next: Next<'_>,
    ) -> Result<Output, Error> {
        let callback = self.accept(&mut request)?.trace_parent(context.get().cloned());
        // Finding this out after the method has run would lose its result.
        tokio::runtime::Handle::try_current()
            .map_err(|_| Error::internal("callbacks need a tokio runtime"))?;

        let counts = self.deliveries.get_or_init(|| Deliveries::new(next.meter()));
        let id = request.id().cloned().unwrap_or(Id::NULL);
        let response = SingleResponse::new(&id, next.run(request, context).await).into_bytes();
        let data = match self.deliver(&callback, &response, counts).await {
            Ok(()) => Data::Delivered([]),
            Err(error) => Data::HandedBack {
                error: error.to_string(),
                response: serde_json::from_slice(&response).map_err(Error::internal)?,
            },
        };
        let status = matches!(data, Data::Delivered(_));
        Output::new(Receipt::Callback { url: callback.url(), status, data })
    }

    fn directive(&self) -> Option<&'static str> {
        Some(Self::PARAM)
    }
}

impl Callbacks {
    async fn deliver(
        &self,
        callback: &Callback,
        response: &[u8],
        counts: &Deliveries,
    ) -> Result<(), DeliveryError> {
        let (mut pause, mut tries_left) = (FIRST_PAUSE, self.tries);
        while let Err(error) = callback.deliver(response).await {
            tries_left -= 1;
            if error.is_permanent() || tries_left == 0 {
                counts.failed.increment();
                return Err(error);
            }
            counts.retried.increment();
            let asked = error.retry_after().unwrap_or_default().min(self.max_retry_after);
            tokio::time::sleep(pause.max(asked)).await;
            pause = LONGEST_PAUSE.min(pause * 2);
        }
        counts.delivered.increment();
        Ok(())
    }
}

/// What the caller gets in place of the result.
#[derive(Serialize)]
#[serde(rename_all = "lowercase")]
enum Receipt<'a> {
    Callback { url: &'a str, status: bool, data: Data<'a> },
}

#[derive(Serialize)]
#[serde(untagged)]
enum Data<'a> {
    Delivered([(); 0]),
    /// The response stays text, since a `Value` would round its long numbers.
    HandedBack {
        error: String,
        response: &'a RawValue,
    },
}
