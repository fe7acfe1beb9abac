use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use rpc_client::ErrorKind::{MissedEvents, NotSent, OutcomeUnknown, Server};
use rpc_client::{Builder, Client, Framing};
use serde_json::json;
use tokio::join;
use tokio::sync::mpsc;
use tokio::time::Instant;

use crate::rig::fails;
use crate::script::Script;
use crate::service::{echo, ticks};

/// The far end of each attempt to connect.
struct Attempts {
    scripts: mpsc::UnboundedReceiver<Script>,
    refuses: Arc<AtomicBool>,
}

impl Attempts {
    async fn of(client: Builder) -> (Client, Self) {
        let ((sender, scripts), refuses) =
            (mpsc::unbounded_channel(), Arc::<AtomicBool>::default());
        let attempts = Self { scripts, refuses: refuses.clone() };
        let connect = move || {
            let (near, script) = Script::pipe();
            _ = sender.send(script);
            let is_refused = refuses.load(Ordering::Relaxed);
            async move { if is_refused { Err(io::Error::other("down")) } else { Ok(near) } }
        };
        (client.dial(connect, Framing::Lines).await.unwrap(), attempts)
    }

    async fn next(&mut self) -> Script {
        self.scripts.recv().await.unwrap()
    }
}

#[tokio::test(start_paused = true)]
async fn a_call_under_way_is_not_sent_again_and_a_later_one_waits_for_the_connection() {
    let (client, mut attempts) = Attempts::of(Client::builder()).await;
    let (lost, _) = join!(client.call(echo("lost")), async { attempts.next().await.read().await });
    fails(lost, OutcomeUnknown, "the connection was closed");
    let (later, request) =
        join!(client.call(echo("later")), async { attempts.next().await.answer(1).await });
    assert_eq!((later.unwrap(), &request["params"]), (json!(1), &json!(["later"])));
}

#[tokio::test(start_paused = true)]
async fn a_call_that_times_out_in_an_outage_says_why_and_is_never_sent() {
    let (client, mut attempts) = Attempts::of(Client::builder()).await;
    attempts.refuses.store(true, Ordering::Relaxed);
    drop(attempts.next().await);
    attempts.next().await;
    fails(client.call(echo(0)).await, NotSent, "timed out after 60s (cannot connect: down)");
    while attempts.scripts.try_recv().is_ok() {}
    attempts.refuses.store(false, Ordering::Relaxed);
    attempts.next().await.expect_quiet().await;
}

#[tokio::test(start_paused = true)]
async fn pauses_double_up_to_the_longest_even_if_the_server_accepts_and_closes() {
    let backoff = Client::builder().backoff(Duration::from_secs(1), Duration::from_secs(8));
    let (_client, mut attempts) = Attempts::of(backoff).await;
    attempts.next().await;
    for longest in [1000, 2000, 4000, 8000, 8000] {
        let since = Instant::now();
        attempts.next().await;
        let pause = since.elapsed().as_millis();
        assert!((longest / 2..=longest + 1).contains(&pause), "{pause} ms for {longest}");
    }
}

#[tokio::test(start_paused = true)]
async fn a_subscription_is_renewed_and_says_that_events_may_have_been_missed() {
    let (client, mut attempts) = Attempts::of(Client::builder()).await;
    let mut server = attempts.next().await;
    let (events, first) = join!(client.subscribe(ticks(5, false)), server.answer("old"));
    server.event("old", 1).await;
    drop(server);
    // A connection that is lost during the renewal only puts that off.
    attempts.next().await.read().await;
    let mut server = attempts.next().await;
    assert_eq!(server.answer("new").await["params"], first["params"]);
    server.event("new", 2).await;

    let mut events = events.unwrap();
    assert_eq!(events.next().await.unwrap().unwrap(), 1);
    fails(events.next().await.unwrap(), MissedEvents, "the connection was lost");
    assert_eq!(events.next().await.unwrap().unwrap(), 2);
    drop(events);
    assert_eq!(server.read().await["params"], json!(["new"]));
}

#[tokio::test(start_paused = true)]
async fn a_renewal_that_is_refused_ends_the_stream() {
    let (client, mut attempts) = Attempts::of(Client::builder()).await;
    let opening = async { attempts.next().await.answer(1).await };
    let mut events = join!(client.subscribe(ticks(5, false)), opening).0.unwrap();
    let mut server = attempts.next().await;
    let id = server.read().await["id"].take();
    server.write(json!({"id": id, "error": {"code": 1, "message": "Gone"}})).await;
    fails(events.next().await.unwrap(), Server, "Gone");
    assert!(events.next().await.is_none());
}

#[tokio::test(start_paused = true)]
async fn without_reconnecting_a_lost_connection_is_the_last() {
    let (client, mut attempts) = Attempts::of(Client::builder().reconnect(false)).await;
    let (lost, _) = join!(client.call(echo(0)), async { attempts.next().await.read().await });
    fails(lost, OutcomeUnknown, "closed");
    fails(client.call(echo(0)).await, NotSent, "closed");
    assert!(attempts.scripts.recv().await.is_none());
}

#[tokio::test(start_paused = true)]
async fn closing_or_dropping_the_client_closes_its_connection_for_good() {
    for closes in [true, false] {
        let (client, mut attempts) = Attempts::of(Client::builder()).await;
        let mut server = attempts.next().await;
        if closes {
            client.close().await;
            fails(client.call(echo(0)).await, NotSent, "the client was closed");
        } else {
            drop(client);
        }
        assert!(server.read().await.is_null());
        drop(server);
        assert!(attempts.scripts.recv().await.is_none());
    }
}
