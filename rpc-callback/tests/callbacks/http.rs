//! Callbacks behind a real HTTP endpoint.

use std::net::SocketAddr;
use std::sync::Arc;

use rpc_core::{Responder, rpc_method};
use rpc_http::Endpoint;
use serde_json::{Value, json};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::{Mutex, Notify};

use crate::receiver::Receiver;
use crate::service::{Service, allow, call};

async fn serve(service: &Service) -> SocketAddr {
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let address = listener.local_addr().unwrap();
    tokio::spawn(Endpoint::new(service.responder.clone()).serve(listener));
    address
}

async fn post(address: SocketAddr, message: Value) -> TcpStream {
    let mut link = TcpStream::connect(address).await.unwrap();
    let body = message.to_string();
    let head = format!("POST /api HTTP/1.0\r\nContent-Length: {}\r\n\r\n", body.len());
    link.write_all((head + &body).as_bytes()).await.unwrap();
    link
}

#[tokio::test]
async fn a_client_gets_a_receipt_or_a_refusal() {
    let receiver = Receiver::answering(200).await;
    let service = Service::allowing(&receiver);
    let address = serve(&service).await;
    let ask = async |url: &str| {
        let mut reply = String::new();
        post(address, call("count", url)).await.read_to_string(&mut reply).await.unwrap();
        serde_json::from_str::<Value>(reply.split_once("\r\n\r\n").unwrap().1).unwrap()
    };

    let receipt = json!({"callback": {"url": receiver.origin, "status": true, "data": []}});
    assert_eq!(ask(&receiver.origin).await["result"], receipt);
    for own in [format!("http://{address}/api"), format!("{}@{address}/api", receiver.origin)] {
        assert_eq!(ask(&own).await["error"]["code"], -32602);
    }
    assert_eq!((service.runs(), receiver.deliveries().len()), (1, 1));
}

#[derive(Default)]
struct Baton {
    lock: Mutex<()>,
    taken: Notify,
}

/// Lets go only by being cancelled.
#[rpc_method("hold", group = "baton")]
async fn hold(#[state] baton: &Arc<Baton>) {
    let _held = baton.lock.lock().await;
    baton.taken.notify_one();
    std::future::pending().await
}

#[rpc_method("take", group = "baton")]
async fn take(#[state] baton: &Arc<Baton>) -> &'static str {
    drop(baton.lock.lock().await);
    "taken"
}

#[tokio::test]
async fn a_client_that_hangs_up_cancels_its_plain_call_but_not_the_one_with_a_callback() {
    let (receiver, baton) = (Receiver::answering(200).await, Arc::new(Baton::default()));
    let builder = Responder::builder().group("baton").state(baton.clone());
    let builder = builder.timeout(std::time::Duration::MAX).middleware(allow(&receiver));
    let address = serve(&Service::from(builder)).await;
    let batch = json!([{"id": 0, "method": "hold"}, call("take", &*receiver.origin)]);

    let link = post(address, batch).await;
    baton.taken.notified().await;
    drop(link);

    receiver.is_reached().await;
    assert_eq!(receiver.responses(), [json!({"jsonrpc": "2.0", "id": 1, "result": "taken"})]);
}
