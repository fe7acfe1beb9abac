//! What is measured. Both contenders are held to the same expected answers.

use std::time::Instant;

use anyhow::{Result, ensure};
use futures::future::try_join_all;
use futures::{StreamExt, TryStreamExt, stream};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::client::{Client, frame, request};
use crate::process::Process;

const CALLERS: usize = 4;
/// How many calls each caller writes before it reads their replies.
const DEPTH: u64 = 100;
const BURSTS: usize = 250;
pub const SUBSCRIBERS: usize = 100;
pub const EVENTS: u64 = 1000;
pub const IDLE_CONNECTIONS: usize = 5000;

#[derive(Debug, Deserialize, PartialEq, Eq, PartialOrd, Ord)]
struct Reply {
    id: u64,
    result: u64,
}

#[derive(Deserialize)]
struct Event {
    method: String,
    params: EventParams,
}

#[derive(Deserialize)]
struct EventParams {
    subscription: Value,
    result: u64,
}

/// Calls a second.
pub async fn pipelined_calls(server: &Process) -> Result<f64> {
    let calls = (0..DEPTH).map(|id| request(id, "subtract", json!([id + 42, 23])));
    let burst: Vec<u8> = calls.flat_map(|call| frame(&call)).collect();
    let mut callers = connect(server, CALLERS).await?;

    let started = Instant::now();
    try_join_all(callers.iter_mut().map(async |caller| {
        for _ in 0..BURSTS {
            caller.send(&burst).await?;
            caller.receive(DEPTH as usize).await?;
        }
        anyhow::Ok(())
    }))
    .await?;
    let seconds = started.elapsed().as_secs_f64();

    let expected: Vec<_> = (0..DEPTH).map(|id| Reply { id, result: id + 19 }).collect();
    for caller in &mut callers {
        for replies in caller.take::<Reply>()?.chunks_mut(DEPTH as usize) {
            replies.sort();
            ensure!(replies == expected, "wrong replies: {replies:?}");
        }
    }
    Ok((CALLERS * BURSTS) as f64 * DEPTH as f64 / seconds)
}

/// Events delivered a second, when a burst is broadcast to subscribers on their own connections.
pub async fn events(server: &Process) -> Result<f64> {
    let mut publisher = Client::connect(server.address).await?;
    let mut subscribers = connect(server, SUBSCRIBERS).await?;
    let ids =
        try_join_all(subscribers.iter_mut().map(|it| it.call("subscribe", json!([])))).await?;

    let started = Instant::now();
    publisher.send(&frame(&request(0, "publish", json!([EVENTS])))).await?;
    try_join_all(subscribers.iter_mut().map(|it| it.receive(EVENTS as usize))).await?;
    let seconds = started.elapsed().as_secs_f64();

    for (subscriber, id) in subscribers.iter_mut().zip(ids) {
        for (Event { method, params }, due) in subscriber.take()?.into_iter().zip(0..) {
            let is_right = method == "event" && params.subscription == id && params.result == due;
            ensure!(is_right, "event {due} of subscription {id} is wrong");
        }
    }
    Ok(SUBSCRIBERS as f64 * EVENTS as f64 / seconds)
}

/// The resident KiB that connections add to a server, when each has made one call.
pub async fn idle_memory(server: &Process) -> Result<f64> {
    let _warm = connect(server, 1).await?;
    let before = server.resident_kib()?;
    let _idle = connect(server, IDLE_CONNECTIONS).await?;
    Ok(server.resident_kib()? - before)
}

async fn connect(server: &Process, count: usize) -> Result<Vec<Client>> {
    /// Fewer than a listener's backlog.
    const AT_ONCE: usize = 50;
    let clients = stream::iter(0..count).map(async |_| {
        let mut client = Client::connect(server.address).await?;
        let result = client.call("subtract", json!([42, 23])).await?;
        ensure!(result == 19, "42 - 23 is not {result}");
        Ok(client)
    });
    clients.buffered(AT_ONCE).try_collect().await
}
