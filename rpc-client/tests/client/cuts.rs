//! Connections are cut at random bytes, under load.

use std::collections::HashSet;
use std::net::SocketAddr;
use std::time::Duration;

use futures::future::join_all;
use rpc_client::{Builder, Client, Error, ErrorKind, Framing};
use rpc_http::Endpoint;

use crate::relay::relay;
use crate::rig::{PATIENCE, serve, serve_tcp, url};
use crate::service::{Log, record};

const SEED: u64 = 15;
const CALLERS: usize = 16;
const ROUNDS: usize = 60;

type Outcome = (String, Result<String, Error>);

/// The first connection gets past its handshake, and later ones may not.
async fn cutting(server: SocketAddr) -> SocketAddr {
    let (mut random, mut least) = (fastrand::Rng::with_seed(SEED), 1000);
    relay(server, move || {
        let least = std::mem::take(&mut least);
        [(); 2].map(|()| random.u64(least..6000))
    })
    .await
}

fn builder() -> Builder {
    Client::builder().timeout(PATIENCE).backoff(Duration::from_millis(1), Duration::from_millis(4))
}

/// Mixes calls, batches, and calls whose time limit races with the cuts.
async fn caller(client: Client, number: usize) -> Vec<Outcome> {
    let (mut random, mut outcomes) = (fastrand::Rng::with_seed(SEED + number as u64), Vec::new());
    for round in 0..ROUNDS {
        let names = ["a", "b"].map(|part| format!("{number}.{round}.{part}"));
        let results = match random.u8(..4) {
            0 => match client.batch(names.each_ref().map(record)).await {
                Ok(results) => results.into(),
                Err(error) => vec![Err(error); 2],
            },
            1 => {
                let hasty = client.with_timeout(Duration::from_micros(random.u64(..2000)));
                vec![hasty.call(record(&names[0])).await]
            }
            _ => vec![client.call(record(&names[0])).await],
        };
        outcomes.extend(names.into_iter().zip(results));
    }
    outcomes
}

async fn check(client: Client, log: Log) {
    let callers = (0..CALLERS).map(|number| tokio::spawn(caller(client.clone(), number)));
    let outcomes: Vec<_> = join_all(callers).await.into_iter().flat_map(Result::unwrap).collect();
    // A call that was wrongly kept would go out before this one is answered.
    while client.call(record("")).await.is_err() {}

    let mut ran = HashSet::new();
    for name in log.entries().into_iter().filter(|name| !name.is_empty()) {
        assert!(ran.insert(name.clone()), "{name} ran twice");
    }
    let (mut answered, mut cut) = (0, 0);
    for (name, result) in outcomes {
        match result {
            Ok(result) => {
                assert!(result == name && ran.contains(&name), "{name} got {result}");
                answered += 1;
            }
            Err(error) => {
                assert!(!error.to_string().contains("after 30s"), "{name} hung: {error}");
                match error.kind() {
                    ErrorKind::NotSent => assert!(!ran.contains(&name), "{name} ran: {error}"),
                    ErrorKind::OutcomeUnknown => cut += usize::from(!error.is_timeout()),
                    _ => panic!("{name}: {error:?}"),
                }
            }
        }
    }
    assert!(answered >= 100 && cut >= 20, "only {answered} were answered and {cut} were cut");
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
async fn over_http_and_websocket_no_call_runs_twice_hangs_or_runs_unsent() {
    for scheme in ["http", "ws"] {
        let log = Log::default();
        let address = cutting(serve(Endpoint::new(log.server().build().unwrap())).await).await;
        check(builder().connect(url(scheme, address)).await.unwrap(), log).await;
    }
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
async fn over_tcp_no_call_runs_twice_hangs_or_runs_unsent() {
    for framing in [Framing::Lines, Framing::ContentLength] {
        let log = Log::default();
        let address = cutting(serve_tcp(log.server().build().unwrap(), framing).await).await;
        check(builder().tcp(address, framing).await.unwrap(), log).await;
    }
}
