//! Direct delivery: runs the call, delivers its response, and answers with a receipt.

use std::time::Duration;

use rpc_core::{
    Context, Error, Id, Middleware, Next, Output, SingleRequest, SingleResponse, async_trait,
};
use serde::Serialize;
use serde_json::value::RawValue;

use crate::{Callback, Callbacks, DeliveryError};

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
        let callback = self.accept(&mut request)?;
        // Finding this out after the method has run would lose its result.
        tokio::runtime::Handle::try_current()
            .map_err(|_| Error::internal("callbacks need a tokio runtime"))?;

        let id = request.id().cloned().unwrap_or(Id::NULL);
        let response = SingleResponse::new(&id, next.run(request, context).await).into_bytes();
        let data = match deliver(&callback, &response, self.tries).await {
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

async fn deliver(callback: &Callback, response: &[u8], tries: u32) -> Result<(), DeliveryError> {
    let mut pause = FIRST_PAUSE;
    for _ in 1..tries {
        match callback.deliver(response).await {
            Err(error) if !error.is_permanent() => tokio::time::sleep(pause).await,
            settled => return settled,
        }
        pause = LONGEST_PAUSE.min(pause * 2);
    }
    callback.deliver(response).await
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
