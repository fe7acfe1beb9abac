//! An Ethereum node, through a contract that describes a part of its API.

use futures::Stream;
use rpc_client::{Call, Client, ErrorKind};
use rpc_core::{Error, rpc_api};
use serde::{Deserialize, Serialize};
use tokio::process::Child;

use crate::{command, free_port, listening};

const FIRST_ACCOUNT: &str = "0xf39fd6e51aad88f6f4ce6ab8827279cfffb92266";

#[derive(Debug, Deserialize, Serialize)]
struct Head {
    number: String,
}

#[rpc_api(by_position)]
#[allow(dead_code, reason = "it is only called here, and never implemented")]
trait Eth {
    #[rpc_method("eth_accounts")]
    async fn accounts(&self) -> Vec<String>;

    #[rpc_method("eth_getBalance")]
    async fn balance(&self, address: &str, block: &str) -> String;

    #[rpc_method("eth_getBlockByNumber")]
    async fn block(&self, number: &str, full: bool) -> Option<Head>;

    #[rpc_method("evm_mine")]
    async fn mine(&self) -> String;

    #[rpc_subscription(
        "eth_subscribe",
        notify = "eth_subscription",
        unsubscribe = "eth_unsubscribe"
    )]
    fn subscribe(&self, kind: &str) -> impl Stream<Item = Head>;
}

async fn start(port: u16) -> Child {
    listening(command("ANVIL").args(["--port", &port.to_string()]), port).await
}

#[tokio::test]
async fn calls_and_batches_are_typed() {
    let port = free_port();
    let _node = start(port).await;
    for scheme in ["http", "ws"] {
        let client = Client::connect(format!("{scheme}://127.0.0.1:{port}")).await.unwrap();
        assert_eq!(client.call(EthCalls::accounts()).await.unwrap()[0], FIRST_ACCOUNT);

        let calls = (
            EthCalls::balance(FIRST_ACCOUNT, "latest"),
            EthCalls::block("0xffff", false),
            EthCalls::balance("no address", "latest"),
            Call::<u64>::new("eth_chainId"),
        );
        let (balance, block, refused, mistyped) = client.batch(calls).await.unwrap();
        assert_eq!(balance.unwrap(), format!("{:#x}", 10_u128.pow(22)));
        assert!(block.unwrap().is_none());
        assert_eq!(refused.unwrap_err().code(), Some(Error::INVALID_PARAMS));
        assert_eq!(mistyped.unwrap_err().kind(), ErrorKind::WrongType);
    }
}

#[tokio::test]
async fn a_subscription_outlives_a_restart_and_says_so() {
    let port = free_port();
    let mut node = start(port).await;
    let client = Client::connect(format!("ws://127.0.0.1:{port}")).await.unwrap();
    let mut heads = client.subscribe(EthCalls::subscribe("newHeads")).await.unwrap();
    for number in ["0x1", "0x2"] {
        client.call(EthCalls::mine()).await.unwrap();
        assert_eq!(heads.next().await.unwrap().unwrap().number, number);
    }

    node.kill().await.unwrap();
    let _node = start(port).await;
    assert_eq!(heads.next().await.unwrap().unwrap_err().kind(), ErrorKind::MissedEvents);
    client.call(EthCalls::mine()).await.unwrap();
    assert_eq!(heads.next().await.unwrap().unwrap().number, "0x1");
}
