use anyhow::Result;
use jsonrpsee::RpcModule;
use jsonrpsee::core::RpcResult;
use jsonrpsee::core::middleware::{Batch, Notification, RpcServiceBuilder, RpcServiceT};
use jsonrpsee::server::Server;
use jsonrpsee::types::Request;
use tokio::net::TcpListener;

use super::{count_call, wait_and_subtract};

#[derive(Clone)]
struct Counting<S>(S);

impl<S: RpcServiceT> RpcServiceT for Counting<S> {
    type MethodResponse = S::MethodResponse;
    type NotificationResponse = S::NotificationResponse;
    type BatchResponse = S::BatchResponse;

    fn call<'a>(&self, call: Request<'a>) -> impl Future<Output = S::MethodResponse> + Send + 'a {
        count_call();
        self.0.call(call)
    }

    fn batch<'a>(&self, batch: Batch<'a>) -> impl Future<Output = S::BatchResponse> + Send + 'a {
        batch.iter().for_each(|_| count_call());
        self.0.batch(batch)
    }

    fn notification<'a>(
        &self,
        notification: Notification<'a>,
    ) -> impl Future<Output = S::NotificationResponse> + Send + 'a {
        count_call();
        self.0.notification(notification)
    }
}

pub async fn serve(listener: TcpListener) -> Result<()> {
    let mut module = RpcModule::new(());
    module.register_async_method("wait", |params, _, _| async move {
        let (a, b) = params.parse()?;
        RpcResult::Ok(wait_and_subtract(a, b).await)
    })?;
    module.register_blocking_method("block", |params, _, _| {
        params.parse().map(|(a, b): (i64, i64)| a - b)
    })?;
    let server = Server::builder().set_rpc_middleware(RpcServiceBuilder::new().layer_fn(Counting));
    server.build_from_tcp(listener.into_std()?)?.start(module).stopped().await;
    Ok(())
}
