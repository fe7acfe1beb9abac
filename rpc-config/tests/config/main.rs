//! Settings as a program uses them: from files, to responders and endpoints that answer calls.

mod app;
mod callables;
mod files;
mod merges;
mod mistakes;
#[cfg(all(feature = "callback", feature = "http", feature = "metrics", feature = "rate-limit"))]
mod operating;
mod secrets;
#[cfg(all(feature = "callback", feature = "http"))]
mod serving;
#[cfg(all(feature = "callback", feature = "http"))]
mod stored;
mod tokens;
mod transports;
mod verifier;

use rpc_config::{Settings, SettingsError};
use rpc_core::{Identity, Responder};
use serde_json::{Value, json};

/// Loads `content` from a real file. An error has the file's name without its folder.
fn load(name: &str, content: impl AsRef<[u8]>) -> Result<Settings, String> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join(name), content).unwrap();
    let prefix = folder.path().join("").display().to_string();
    Settings::load(folder.path().join(name)).map_err(|it| it.to_string().replace(&prefix, ""))
}

/// Applies settings in the fullest way that the features allow.
fn start(settings: Result<Settings, SettingsError>) -> Result<(), String> {
    #[cfg(feature = "http")]
    let started = settings.and_then(|it| it.endpoint(Responder::builder()));
    #[cfg(not(feature = "http"))]
    let started = settings.and_then(|it| it.responder_and_tokens(Responder::builder()));
    started.map(drop).map_err(|error| error.to_string())
}

async fn holder(settings: &Settings, token: &str) -> Option<Identity> {
    settings.tokens().unwrap().verify(Some(token.as_bytes())).await.ok()
}

async fn call(responder: &Responder, method: &str, params: Value) -> Value {
    let request = json!({"jsonrpc": "2.0", "id": 1, "method": method, "params": params});
    responder.respond(request.to_string()).await.to_value().unwrap()
}
