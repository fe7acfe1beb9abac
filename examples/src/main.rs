//! The demo server: a small shop's API.

mod api;
mod clock;
mod metrics;
mod orders;
mod products;

use std::io::IsTerminal;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::Context;
use clap::Parser;
use rpc_method::config::Settings;
use rpc_method::mcp::Tools;
use tokio::net::TcpListener;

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

#[tokio::main]
async fn main() -> anyhow::Result<()> {
    let options = Options::parse();
    let log = tracing_subscriber::fmt().with_writer(std::io::stderr);
    log.with_ansi(std::io::stderr().is_terminal()).init();

    let settings = options.config.map(Settings::load).transpose()?.unwrap_or_default();
    let metrics_page = metrics::install()?;
    let endpoint = settings.endpoint_with(api::builder().metrics(true), |endpoint| {
        let endpoint = endpoint.health("/health").routes(metrics_page).compression(true);
        endpoint.shutdown_delay(Duration::from_millis(500))
    })?;
    let tools = Tools::new(endpoint.responder().clone())?;
    let endpoint = endpoint.protocol("/mcp", tools);

    let listener = (TcpListener::bind(&options.listen).await)
        .with_context(|| format!("cannot listen on {}; try another --listen", options.listen))?;
    let shutdown = rpc_method::shutdown_signal();
    let url = format!("http://{}{}", listener.local_addr()?, endpoint.mounted_at());
    println!("Listening on {url}");
    println!("Explore the API at {}/docs", url.trim_end_matches('/'));
    println!(
        r#"Try: curl {url} -d '{{"jsonrpc":"2.0","id":1,"method":"subtract","params":[42,23]}}'"#
    );
    println!("Tools for MCP hosts are at /mcp. Operators have /health and /metrics.");

    Ok(endpoint.serve_until(listener, shutdown).await?)
}
