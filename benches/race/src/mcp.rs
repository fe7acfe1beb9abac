//! `tools/call` over HTTP, beside rmcp in its quickest mode: no sessions, and JSON replies.

use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, bail, ensure};
use rmcp::handler::server::router::tool::ToolRouter;
use rmcp::handler::server::wrapper::Parameters;
use rmcp::transport::streamable_http_server::session::never::NeverSessionManager;
use rmcp::transport::{StreamableHttpServerConfig, StreamableHttpService};
use rmcp::{ServerHandler, schemars, tool, tool_handler, tool_router};
use rpc_core::{Responder, rpc_method};
use serde_json::{Value, json};
use tokio::net::TcpListener;

use crate::wrk::{self, Target};

const CONTENDERS: [&str; 3] = ["rmcp", "rpc-mcp", "the demo"];

/// `demo` is the demo server's program, built for release.
pub fn race(demo: &Path) -> Result<()> {
    let (demo, this) = (
        demo.canonicalize().with_context(|| format!("no demo at {demo:?}"))?,
        std::env::current_exe()?,
    );
    println!("| revision | {} |\n|---|--:|--:|--:|", CONTENDERS.join(" | "));
    for revision in ["2026-07-28", "2025-11-25"] {
        let mut params =
            json!({ "name": "subtract", "arguments": { "minuend": 42, "subtrahend": 23 } });
        let mut headers = vec![
            "Accept: application/json, text/event-stream".to_owned(),
            format!("MCP-Protocol-Version: {revision}"),
        ];
        if revision == "2026-07-28" {
            headers.extend(["Mcp-Method: tools/call", "Mcp-Name: subtract"].map(String::from));
            params["_meta"] = json!({
                "io.modelcontextprotocol/protocolVersion": revision,
                "io.modelcontextprotocol/clientInfo": { "name": "wrk", "version": "4" },
                "io.modelcontextprotocol/clientCapabilities": {},
            });
        }
        let call = json!({ "jsonrpc": "2.0", "id": 1, "method": "tools/call", "params": params });
        let targets = CONTENDERS.map(|name| match name {
            "the demo" => Target {
                name,
                program: &demo,
                arguments: vec!["--listen", "127.0.0.1:0"],
                path: "/mcp",
            },
            _ => Target { name, program: &this, arguments: vec!["serve-mcp", name], path: "/mcp" },
        });
        let runs = wrk::best_runs(targets, &call.to_string(), &headers, check)?;
        let [yardstick, others @ ..] = runs.map(|run| run.per_second);
        let ratios = others.map(|rate| format!("{:.2}×", rate / yardstick)).join(" | ");
        println!("| {revision} | {yardstick:.0}/s | {ratios} |");
    }
    Ok(())
}

fn check(contender: &str, reply: &[u8]) -> Result<()> {
    let reply: Value = serde_json::from_slice(reply)?;
    ensure!(reply["result"]["content"][0]["text"] == "19", "{contender} answers wrongly: {reply}");
    Ok(())
}

/// Prints an address, and serves there until it is killed.
#[tokio::main(flavor = "current_thread")]
pub async fn serve(contender: &str) -> Result<()> {
    let listener = TcpListener::bind("127.0.0.1:0").await?;
    println!("{}", listener.local_addr()?);
    match contender {
        "rmcp" => serve_theirs(listener).await,
        "rpc-mcp" => {
            let responder = Responder::empty().group("mcp").build()?;
            let tools = rpc_mcp::Tools::new(responder.clone())?;
            Ok(rpc_http::Endpoint::new(responder).protocol("/mcp", tools).serve(listener).await?)
        }
        _ => bail!("no such contender: {contender}"),
    }
}

/// Subtracts one number from another.
#[rpc_method("subtract", tool, group = "mcp")]
fn subtract(minuend: i64, subtrahend: i64) -> i64 {
    minuend - subtrahend
}

#[derive(serde::Deserialize, schemars::JsonSchema)]
struct Operands {
    minuend: i64,
    subtrahend: i64,
}

/// Holds its router, which rmcp would otherwise make anew for each call.
#[derive(Clone)]
struct Calculator(Arc<ToolRouter<Self>>);

#[tool_router]
impl Calculator {
    /// Subtracts one number from another.
    #[tool]
    fn subtract(&self, Parameters(operands): Parameters<Operands>) -> String {
        (operands.minuend - operands.subtrahend).to_string()
    }
}

#[tool_handler(router = self.0)]
impl ServerHandler for Calculator {}

async fn serve_theirs(listener: TcpListener) -> Result<()> {
    let calculator = Calculator(Arc::new(Calculator::tool_router()));
    let config = StreamableHttpServerConfig::default();
    let config = config.with_legacy_session_mode(false).with_json_response(true);
    let sessions = Arc::new(NeverSessionManager::default());
    let service = StreamableHttpService::new(move || Ok(calculator.clone()), sessions, config);
    Ok(axum::serve(listener, axum::Router::new().route_service("/mcp", service)).await?)
}
