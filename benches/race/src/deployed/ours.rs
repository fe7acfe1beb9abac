use std::time::Duration;

use anyhow::Result;
use metrics_exporter_prometheus::PrometheusBuilder;
use rpc_core::{
    Builder, Context, Error, Middleware, Next, Output, Responder, SingleRequest, async_trait,
    rpc_method,
};
use rpc_http::{Endpoint, Tokens};
use tokio::net::TcpListener;

use super::{TOKEN, count_call, wait_and_subtract};

#[rpc_method("wait", group = "deployed")]
async fn wait(minuend: i64, subtrahend: i64) -> i64 {
    wait_and_subtract(minuend, subtrahend).await
}

#[rpc_method("block", group = "deployed", blocking)]
fn block(minuend: i64, subtrahend: i64) -> i64 {
    minuend - subtrahend
}

struct Counting;

#[async_trait]
impl Middleware for Counting {
    async fn call(
        &self,
        request: SingleRequest<'_>,
        context: &Context,
        next: Next<'_>,
    ) -> Result<Output, Error> {
        count_call();
        next.run(request, context).await
    }
}

pub fn builder() -> Builder {
    Responder::empty().group("deployed").middleware(Counting)
}

/// With the Prometheus recorder, whose upkeep takes the samples on the server's own core.
pub fn with_metrics() -> Result<Builder> {
    let recorder = PrometheusBuilder::new().set_buckets(&[0.005, 0.05, 0.5, 5.0])?;
    let handle = recorder.install_recorder()?;
    tokio::spawn(async move {
        loop {
            tokio::time::sleep(Duration::from_millis(500)).await;
            handle.run_upkeep();
        }
    });
    Ok(builder().metrics(true))
}

pub async fn serve(listener: TcpListener, builder: Builder) -> Result<()> {
    Ok(Endpoint::new(builder.build()?).tokens(Tokens::new([TOKEN])).serve(listener).await?)
}
