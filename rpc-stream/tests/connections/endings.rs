//! What was accepted is finished, however the connection ends.

use std::io;
use std::time::Duration;

use futures::channel::mpsc;
use futures::{StreamExt, stream};
use rpc_stream::ConnectionLimits;
use serde_json::{Value, json};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;
use tokio::sync::oneshot;
use tokio::time::{Instant, sleep, timeout};

use crate::client::{Client, connect, notification, text, wait};
use crate::sockets::{Running, patient};
use crate::stage::{Stage, soon, standstill};

const REPLY: usize = 400_000;

/// Reads to the end, slowly, and keeps calling. Gives how much of the text has come.
async fn read_while_calling(mut client: Client<TcpStream>) -> usize {
    let (mut buffer, mut received) = ([0; 16 * 1024], 0);
    while let Ok(read @ 1..) = soon(client.0.read(&mut buffer)).await {
        received += buffer[..read].iter().filter(|&&byte| byte == b'x').count();
        _ = client.0.write_all(b"{\"id\":2,\"method\":\"ping\"}\n").await;
        sleep(Duration::from_millis(2)).await;
    }
    received
}

#[tokio::test]
async fn at_shutdown_a_client_that_keeps_calling_gets_its_whole_reply() {
    // On Linux, even one that first falls silent for longer than a close lingers.
    for pause in [0, if cfg!(target_os = "linux") { 1000 } else { 100 }] {
        let server = Running::start(patient(&Stage::new())).await;
        let mut client = server.connect_narrowly().await;
        client.send([text(REPLY)]).await;
        client.glimpse().await;
        let stopped = server.stop();
        sleep(Duration::from_millis(pause)).await;
        assert!(read_while_calling(client).await >= REPLY);
        stopped.await;
    }
}

#[tokio::test]
async fn a_client_that_breaks_the_framing_and_sends_on_gets_its_whole_reply() {
    let server = Running::start(patient(&Stage::new())).await;
    let mut client = server.connect_narrowly().await;
    client.send([text(REPLY)]).await;
    client.0.write_all(b"GET / HTTP/1.1\n").await.unwrap();
    assert!(read_while_calling(client).await >= REPLY);
}

#[tokio::test(start_paused = true)]
async fn lingering_ends_when_the_client_closes_falls_silent_or_has_had_its_time() {
    for (calls, closes, seconds) in
        [(0, true, 0), (0, false, 0), (3, false, 2), (u32::MAX, false, 30)]
    {
        let (stop, stopped) = oneshot::channel();
        let connection = Stage::new().connection().until(stopped).shutdown_timeout(Duration::MAX);
        let (mut client, served) = connect(connection);
        stop.send(()).unwrap();
        assert_eq!(client.try_next().await, None);
        let began = Instant::now();
        tokio::spawn(async move {
            for _ in 0..calls {
                let Ok(()) = client.0.write_all(b"{}\n").await else { return };
                sleep(Duration::from_millis(100)).await;
            }
            if !closes {
                std::future::pending::<()>().await;
            }
        });
        served.await.unwrap().unwrap();
        assert_eq!(began.elapsed().as_secs(), seconds, "after {calls} calls");
    }
}

fn closed_sink() -> mpsc::Sender<Vec<u8>> {
    mpsc::channel(0).0
}

#[tokio::test(start_paused = true)]
async fn after_a_failed_write_the_notifications_that_were_sent_run_and_the_calls_do_not() {
    let stage = Stage::new();
    let messages = [text(1)].into_iter().chain((0..1000).map(notification)).chain([wait(1000)]);
    let incoming = stream::iter(messages).map(|it| Ok::<_, io::Error>(it.to_string()));
    let limits = ConnectionLimits::new().max_concurrent_calls(200).max_queued_calls(10);
    let connection = stage.connection().limits(limits);
    let served =
        tokio::spawn(connection.serve_messages(incoming.chain(stream::pending()), closed_sink()));
    standstill().await;
    stage.gate.add_permits(2000);
    soon(served).await.unwrap().unwrap_err();
    assert_eq!(stage.started(), Vec::from_iter(0..1000));
    assert_eq!(stage.finished().len(), 1000);
}

#[tokio::test(start_paused = true)]
async fn after_a_failed_write_a_client_that_sends_on_is_not_read_for_ever() {
    let incoming = stream::repeat(text(1).to_string()).then(async |message| {
        sleep(Duration::from_millis(100)).await;
        Ok::<_, io::Error>(message)
    });
    soon(Stage::new().connection().serve_messages(incoming, closed_sink())).await.unwrap_err();
}

#[tokio::test]
async fn a_client_that_sends_and_closes_has_all_its_notifications_run() {
    let stage = Stage::new();
    stage.gate.add_permits(1000);
    let server = Running::start(patient(&stage)).await;
    let mut client = server.connect().await;
    client.send((0..1000).flat_map(|tag| [text(1), notification(tag)])).await;
    drop(client);
    soon(async {
        while stage.finished().len() < 1000 {
            sleep(Duration::from_millis(2)).await;
        }
    })
    .await;
}

#[tokio::test]
async fn shutdown_waits_for_a_blocking_call_whose_client_has_gone() {
    let stage = Stage::new();
    let server = Running::start(patient(&stage).max_connections(1)).await;
    let mut client = server.connect().await;
    client.send([json!({"id": 1, "method": "block", "params": [7]})]).await;
    stage.holds(1).await;
    client.0.get_ref().set_zero_linger().unwrap();
    drop(client);
    assert_ne!(server.connect().await.call("ping", json!([])).await, Value::Null);

    let mut stopped = Box::pin(server.stop());
    assert!(timeout(Duration::from_millis(200), &mut stopped).await.is_err());
    stage.gate.add_permits(1);
    stopped.await;
    assert_eq!(stage.finished(), [7]);
}
