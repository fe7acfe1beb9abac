//! Tools for a Model Context Protocol host, which starts this program and talks to it on stdio.
//! docs/mcp.md has the lines for the host's configuration.

use std::time::Duration;

use rpc_method::mcp::{Content, Progress, Tools};
use rpc_method::{Context, Responder, rpc_method, shutdown_signal};

/// Counts the words in a text.
#[rpc_method("words.count", tool(read_only))]
fn count(text: &str) -> usize {
    text.split_whitespace().count()
}

/// Waits, and says each second how long it has waited.
#[rpc_method("timer", tool(read_only, title = "Kitchen timer"), timeout = Duration::from_secs(300))]
async fn timer(#[context] context: &Context, seconds: u8) -> &'static str {
    for second in 1..=seconds {
        tokio::time::sleep(Duration::from_secs(1)).await;
        Progress::new(second).total(seconds).report(context);
    }
    "Time is up."
}

/// Shows a colour, as an image of one pixel.
#[rpc_method("swatch", tool(read_only))]
fn swatch(red: u8, green: u8, blue: u8) -> Content {
    let header = b"GIF89a\x01\0\x01\0\x80\0\0";
    let palette = [red, green, blue, 0, 0, 0];
    let pixel = b",\0\0\0\0\x01\0\x01\0\0\x02\x02\x44\x01\0;";
    Content::image([&header[..], &palette, pixel].concat(), "image/gif")
}

#[tokio::main]
async fn main() -> anyhow::Result<()> {
    tracing_subscriber::fmt().with_writer(std::io::stderr).with_ansi(false).init();
    let responder = Responder::builder().title("Desk").version(env!("CARGO_PKG_VERSION"));
    let tools = Tools::new(responder.build()?)?;
    Ok(tools.serve_stdio_until(Context::new(), shutdown_signal()).await?)
}
