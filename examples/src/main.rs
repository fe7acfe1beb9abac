//! The demo server: a small shop's API.

mod clock;
mod metrics;
mod orders;
mod products;

use std::io::IsTerminal;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use anyhow::Context;
use clap::Parser;
use products::Products;
use rpc_config::Settings;
use rpc_core::{Responder, rpc_method};
use rpc_mcp::Tools;
use tokio::net::TcpListener;

const INTRODUCTION: &str = "A small shop that keeps its products in memory. Try `orders.quote`, or \
    subscribe to `clock.subscribe` and watch the events come in.";

/// Serves a small shop's JSON-RPC API.
#[derive(Parser)]
struct Options {
    /// The address to listen on; port 0 takes any free one
    #[arg(long, value_name = "ADDRESS", default_value = "127.0.0.1:8080")]
    listen: String,
    /// A YAML or TOML settings file, such as examples/settings.yaml
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
}

/// Subtracts one number from another.
#[rpc_method("subtract", tool(read_only))]
fn subtract(minuend: i64, subtrahend: i64) -> i128 {
    i128::from(minuend) - i128::from(subtrahend)
}

/// Gives the server's version. It can be called only if a settings file exposes it.
#[rpc_method(unexposed)]
fn version() -> &'static str {
    env!("CARGO_PKG_VERSION")
}

#[tokio::main]
async fn main() -> anyhow::Result<()> {
    let options = Options::parse();
    let log = tracing_subscriber::fmt().with_writer(std::io::stderr);
    log.with_ansi(std::io::stderr().is_terminal()).init();

    let settings = options.config.map(Settings::load).transpose()?.unwrap_or_default();
    let products = Arc::new(Products::with_samples());
    let builder = Responder::builder().service(products.clone()).state(products).references(true);
    let builder = builder.title("Shop").version(version()).description(INTRODUCTION);
    let metrics_page = metrics::install()?;
    let endpoint = settings.endpoint_with(builder.metrics(true), |endpoint| {
        let endpoint = endpoint.health("/health").routes(metrics_page).compression(true);
        endpoint.shutdown_delay(Duration::from_millis(500))
    })?;
    let tools = Tools::new(endpoint.responder().clone())?;
    let endpoint = endpoint.protocol("/mcp", tools);

    let listener = (TcpListener::bind(&options.listen).await)
        .with_context(|| format!("cannot listen on {}; try another --listen", options.listen))?;
    let shutdown = rpc_core::shutdown_signal();
    let url = format!("http://{}{}", listener.local_addr()?, endpoint.mounted_at());
    println!("Listening on {url}");
    println!("Explore the API at {}/docs", url.trim_end_matches('/'));
    println!(
        r#"Try: curl {url} -d '{{"jsonrpc":"2.0","id":1,"method":"subtract","params":[42,23]}}'"#
    );
    println!("Tools for MCP hosts are at /mcp. Operators have /health and /metrics.");

    Ok(endpoint.serve_until(listener, shutdown).await?)
}
