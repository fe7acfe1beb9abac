use anyhow::Result;
use jsonrpsee::core::server::{BatchResponseBuilder, MethodCallback};
use jsonrpsee::server::Server;
use jsonrpsee::types::{Params, Request};
use jsonrpsee::{MethodResponse, RpcModule};
use serde_json::value::RawValue;
use tokio::net::TcpListener;

use crate::workloads::Echo;

const RESPONSE_LIMIT: usize = 10 * 1024 * 1024;

pub fn module() -> Result<RpcModule<()>> {
    let mut module = RpcModule::new(());
    module.register_method("subtract", |params, _, _| {
        params.parse().map(|(a, b): (i64, i64)| a - b)
    })?;
    module.register_method("echo", |params, _, _| params.parse().map(|Echo { order }| order))?;
    Ok(module)
}

/// Calls the method table directly, with none of the server's futures or middleware. This is
/// jsonrpsee's kindest case.
pub fn respond(module: &RpcModule<()>, message: &[u8]) -> Vec<u8> {
    let response = if message.starts_with(b"[") {
        let mut batch = BatchResponseBuilder::new_with_limit(RESPONSE_LIMIT);
        for entry in serde_json::from_slice::<Vec<&RawValue>>(message).expect("a batch") {
            let request = serde_json::from_str(entry.get()).expect("a request");
            batch.append(call(module, request)).expect("within the limit");
        }
        MethodResponse::from_batch(batch.finish())
    } else {
        call(module, serde_json::from_slice(message).expect("a request"))
    };
    Box::<str>::from(response.into_json()).into_boxed_bytes().into_vec()
}

fn call(module: &RpcModule<()>, request: Request<'_>) -> MethodResponse {
    let Some(MethodCallback::Sync(method)) = module.method(&request.method) else {
        panic!("no sync method is called {}", request.method);
    };
    let params = Params::new(request.params.as_deref().map(RawValue::get));
    method(request.id, params, RESPONSE_LIMIT, request.extensions)
}

pub async fn serve(listener: TcpListener) -> Result<()> {
    Server::builder().build_from_tcp(listener.into_std()?)?.start(module()?).stopped().await;
    Ok(())
}
