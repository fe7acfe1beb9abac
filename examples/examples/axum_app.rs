//! JSON-RPC beside other routes in an axum app: `cargo run --example axum_app`.
//!
//! The public and the admin methods are two responders, on two paths.

use std::net::SocketAddr;

use axum::Router;
use axum::routing::get;
use axum::serve::ListenerExt;
use rpc_method::http::{Endpoint, HttpInfo, Tokens};
use rpc_method::{Context, Responder, rpc_method, shutdown_signal};
use tokio::net::TcpListener;

/// Tells callers their own address.
#[rpc_method("whereami")]
fn whereami(#[context] context: &Context) -> Option<SocketAddr> {
    context.get::<HttpInfo>()?.peer()
}

/// Gives the server's process id.
#[rpc_method("pid", group = "admin")]
fn pid() -> u32 {
    std::process::id()
}

#[tokio::main]
async fn main() -> anyhow::Result<()> {
    let public = Endpoint::new(Responder::builder().build()?);
    // With the variable unset the list is empty, and lets nobody in.
    let admin = Endpoint::new(Responder::empty().group("admin").build()?)
        .tokens(Tokens::new(std::env::var("ADMIN_TOKEN").ok()));

    let app = Router::new()
        .route("/health", get(async || "ok"))
        .merge(public.into_router())
        .nest("/admin", admin.into_router());

    let listener = TcpListener::bind("127.0.0.1:0").await?;
    println!(
        r#"Try: curl http://{}/api -d '{{"id":1,"method":"whereami"}}'"#,
        listener.local_addr()?
    );
    // axum leaves Nagle's algorithm on, under which a reply can wait some 40 ms.
    let listener = listener.tap_io(|socket| _ = socket.set_nodelay(true));
    let app = app.into_make_service_with_connect_info::<SocketAddr>();
    Ok(axum::serve(listener, app).with_graceful_shutdown(shutdown_signal()).await?)
}
