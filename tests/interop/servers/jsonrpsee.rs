//! jsonrpsee's server, whose subscription ids are numbers.

use jsonrpsee::RpcModule;
use jsonrpsee::core::SubscriptionResult;
use jsonrpsee::server::{BatchRequestConfig, Server, ServerConfig, ServerHandle};
use jsonrpsee::types::ErrorObject;
use rpc_client::{Call, Client};
use serde_json::json;
use serde_json::value::to_raw_value;
use tokio::sync::mpsc;

/// Gives its address, and word of each subscription that is left.
async fn start() -> (ServerHandle, String, mpsc::Receiver<()>) {
    let (left, leavings) = mpsc::channel(1);
    let mut module = RpcModule::new(left);
    let halve = module.register_method("halve", |params, _, _| match params.one::<u32>()? {
        even if even % 2 == 0 => Ok(even / 2),
        odd => Err(ErrorObject::owned(7, "Odd", Some(odd))),
    });
    halve.unwrap();
    let count =
        module.register_subscription("count", "counted", "stop", async |_, pending, left, _| {
            let sink = pending.accept().await?;
            for number in 0..3 {
                sink.send(to_raw_value(&number)?).await?;
            }
            sink.closed().await;
            SubscriptionResult::Ok(left.send(()).await?)
        });
    count.unwrap();

    let config = ServerConfig::builder().set_batch_request_config(BatchRequestConfig::Limit(2));
    let server = Server::builder().set_config(config.build()).build("127.0.0.1:0").await.unwrap();
    let address = server.local_addr().unwrap().to_string();
    (server.start(module), address, leavings)
}

fn halve(number: u32) -> Call<u32> {
    Call::new("halve").params([number])
}

#[tokio::test]
async fn results_errors_and_a_refused_batch_reach_their_callers() {
    let (_server, address, _) = start().await;
    for scheme in ["http", "ws"] {
        let client = Client::connect(format!("{scheme}://{address}")).await.unwrap();
        client.notify(halve(2)).await.unwrap();
        let (even, odd) = client.batch((halve(8), halve(9))).await.unwrap();
        assert_eq!(even.unwrap(), 4);
        assert_eq!(odd.unwrap_err().rpc_error().unwrap().data(), Some(&json!(9)));

        // Its error has a null id.
        assert_eq!(client.batch(vec![halve(2); 3]).await.unwrap_err().code(), Some(-32010));
        assert_eq!(client.call(halve(2)).await.unwrap(), 1);
    }
}

#[tokio::test]
async fn dropping_a_subscription_unsubscribes() {
    let (_server, address, mut leavings) = start().await;
    let client = Client::connect(format!("ws://{address}")).await.unwrap();
    let count = Call::<u8>::new("count").subscription("counted", "stop");
    let mut numbers = client.subscribe(count).await.unwrap();
    for number in 0..3 {
        assert_eq!(numbers.next().await.unwrap().unwrap(), number);
    }
    drop(numbers);
    assert_eq!(leavings.recv().await, Some(()));
}
