//! Races `rpc-client` against jsonrpsee's clients. All call one rpc-method server, from one thread.

use std::rc::Rc;
use std::time::Instant;

use anyhow::{Result, ensure};
use futures::future::try_join_all;
use jsonrpsee::core::client::ClientT;
use jsonrpsee_http_client::HttpClient;
use jsonrpsee_ws_client::{WsClient, WsClientBuilder};
use rpc_client::{Call, Client};
use tokio::task::{LocalSet, spawn_local};

use crate::process::{Process, resident_kib};

const ROUNDS: usize = 7;
const CALLERS: i64 = 64;

enum Contender {
    Ours(Client),
    Http(Box<HttpClient>),
    WebSocket(WsClient),
}

impl Contender {
    /// Ours and theirs, with their default settings.
    async fn both(url: &str) -> Result<[Rc<Self>; 2]> {
        let theirs = match url.starts_with("ws") {
            true => Self::WebSocket(WsClientBuilder::new().build(url).await?),
            false => Self::Http(Box::new(HttpClient::builder().build(url)?)),
        };
        Ok([Self::Ours(Client::connect(url).await?), theirs].map(Rc::new))
    }

    async fn subtract(&self, params: [i64; 2]) -> Result<i64> {
        Ok(match self {
            Self::Ours(client) => client.call(Call::new("subtract").params(params)).await?,
            Self::Http(client) => client.request("subtract", params).await?,
            Self::WebSocket(client) => client.request("subtract", params).await?,
        })
    }

    /// Calls a second, when each caller is a task that makes its share of `calls` in turn.
    async fn rate(self: &Rc<Self>, callers: i64, calls: i64) -> Result<f64> {
        let (start, share) = (Instant::now(), calls / callers);
        let tasks = (0..callers).map(|caller| {
            let contender = self.clone();
            spawn_local(async move {
                for call in 0..share {
                    ensure!(contender.subtract([call, caller]).await? == call - caller);
                }
                Ok(())
            })
        });
        try_join_all(tasks).await?.into_iter().collect::<Result<()>>()?;
        Ok((share * callers) as f64 / start.elapsed().as_secs_f64())
    }
}

#[tokio::main(flavor = "current_thread")]
pub async fn race() -> Result<()> {
    let server = Process::start("rpc-method")?;
    println!("| transport | workload | rpc-client | jsonrpsee | ratio |\n|---|---|--:|--:|--:|");
    for scheme in ["http", "ws"] {
        LocalSet::new().run_until(over(scheme, &server)).await?;
    }
    Ok(())
}

async fn over(scheme: &str, server: &Process) -> Result<()> {
    let contenders = Contender::both(&format!("{scheme}://{}/api", server.address)).await?;
    let row = |workload: &str, [ours, theirs]: [f64; 2]| {
        println!("| {scheme} | {workload} | {ours:.0} | {theirs:.0} | {:.2}× |", ours / theirs);
    };
    row("64 callers, calls a second", best(&contenders, CALLERS, 32_000).await?);
    row("1 caller, µs a call", best(&contenders, 1, 3_000).await?.map(|rate| 1e6 / rate));

    let before = resident_kib(std::process::id())?;
    contenders[0].rate(CALLERS, 1_000_000).await?;
    let growth = resident_kib(std::process::id())? - before;
    println!("| {scheme} | growth in KiB over a million calls | {growth:.0} | | |");
    Ok(())
}

/// The contenders take turns, and each keeps its best rate.
async fn best(contenders: &[Rc<Contender>; 2], callers: i64, calls: i64) -> Result<[f64; 2]> {
    let mut rates = [0_f64; 2];
    for _ in 0..ROUNDS {
        for (contender, best) in contenders.iter().zip(&mut rates) {
            *best = best.max(contender.rate(callers, calls).await?);
        }
    }
    Ok(rates)
}
