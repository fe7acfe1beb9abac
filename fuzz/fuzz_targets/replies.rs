//! Any bytes from a server: each call of the client ends without its time limit, and a result is
//! one that the server sent.

#![no_main]

use std::sync::LazyLock;

use futures::StreamExt;
use libfuzzer_sys::fuzz_target;
use rpc_client::{Call, Client, Error, Framing, Message, Transport, async_trait};
use serde_json::value::RawValue;
use tokio::io::{AsyncBufReadExt, AsyncWriteExt, BufReader, duplex, split};
use tokio::runtime::{Builder, Runtime};

static RUNTIME: LazyLock<Runtime> = LazyLock::new(|| {
    Builder::new_current_thread().enable_time().start_paused(true).build().unwrap()
});

fuzz_target!(|input: &[u8]| {
    RUNTIME.block_on(async {
        as_one_reply(input).await;
        on_a_connection(input).await;
    });
});

fn call() -> Call<Box<RawValue>> {
    Call::new("any")
}

fn check(input: &[u8], outcome: Result<Box<RawValue>, Error>) {
    match outcome {
        Ok(result) => assert!(String::from_utf8_lossy(input).contains(result.get())),
        Err(error) => assert!(!error.is_timeout(), "{error}"),
    }
}

async fn call_and_batch(client: &Client, input: &[u8]) {
    let (single, batch) = tokio::join!(client.call(call()), client.batch(vec![call(), call()]));
    check(input, single);
    for outcome in batch.unwrap_or_else(|error| vec![Err(error)]) {
        check(input, outcome);
    }
}

struct Fixed(Vec<u8>);

#[async_trait]
impl Transport for Fixed {
    async fn send(&self, _: Message) -> Result<Vec<u8>, Error> {
        Ok(self.0.clone())
    }
}

async fn as_one_reply(input: &[u8]) {
    call_and_batch(&Client::builder().transport(Fixed(input.to_owned())), input).await;
}

async fn on_a_connection(input: &[u8]) {
    let (near, far) = duplex(1 << 20);
    let ((reader, writer), mut far) = (split(near), BufReader::new(far));
    let client = Client::builder().max_buffered_events(2).io(reader, writer, Framing::Lines);
    let server = async move {
        for _ in 0..3 {
            far.read_line(&mut String::new()).await.unwrap();
        }
        far.write_all(input).await.unwrap();
    };
    let subscriber = async {
        let subscribe = call().subscription("e", "u").ending("z");
        match client.subscribe(subscribe).await {
            Ok(events) => events.for_each(async |event| check(input, event)).await,
            Err(error) => check(input, Err(error)),
        }
    };
    tokio::join!(server, subscriber, call_and_batch(&client, input));
}
