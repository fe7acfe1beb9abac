//! Gets the document of a URL, which may be an endpoint's or the document's own.

use std::io::Read;
use std::time::Duration;

use anyhow::{Context, Result, anyhow, bail, ensure};
use reqwest::blocking::{Client, RequestBuilder};
use reqwest::header::CONTENT_TYPE;
use reqwest::{StatusCode, Url};
use rpc_docs::OpenRpc;
use serde_json::Value;

const TIMEOUT: Duration = Duration::from_secs(30);
const MAX_MIB: u64 = 256;
const DISCOVER: &str = r#"{"jsonrpc":"2.0","id":1,"method":"rpc.discover","params":[]}"#;

/// Tries each way in which servers give their document, since any of them may be turned off.
pub(crate) fn document(url: Url, token: Option<&str>) -> Result<OpenRpc> {
    let url = over_http(url)?;
    let client = client(&url)?;
    let mut beside = url.clone();
    beside.set_path(&format!("{}/openrpc.json", url.path().trim_end_matches('/')));
    let discover = client.post(url.clone()).header(CONTENT_TYPE, "application/json").body(DISCOVER);
    let mut ways = vec![("GET", client.get(url.clone()))];
    if !url.path().ends_with(".json") {
        ways.splice(..0, [("GET openrpc.json", client.get(beside)), ("rpc.discover", discover)]);
    }

    let (mut failures, mut refusal) = (Vec::new(), None);
    for (way, request) in ways {
        let (status, body) = send(request, token)?;
        let error = serde_json::from_slice::<Value>(&body).unwrap_or_default()["error"].clone();
        let mut answer = format!("HTTP {status}");
        if let Some(message) = error["message"].as_str() {
            answer += &format!(", {message:?}");
        }
        let is_refusal = matches!(status, StatusCode::UNAUTHORIZED | StatusCode::FORBIDDEN)
            || matches!(error["code"].as_i64(), Some(-32401 | -32403));
        if is_refusal {
            refusal.get_or_insert(answer);
        } else if !status.is_success() || !error.is_null() {
            failures.push(format!("{way}: {answer}"));
        } else {
            match OpenRpc::parse(body) {
                Ok(document) => return Ok(document),
                Err(error) => failures.push(format!("{way}: {error}")),
            }
        }
    }
    Err(match (refusal, token) {
        (Some(answer), Some(_)) => anyhow!("the token was refused ({answer})"),
        (Some(answer), None) => {
            anyhow!("it needs a token: give --token or set RPC_TOKEN ({answer})")
        }
        (None, _) => anyhow!("found no OpenRPC document\n  {}", failures.join("\n  ")),
    })
}

/// An endpoint that takes a WebSocket has its documents at the same address.
fn over_http(mut url: Url) -> Result<Url> {
    let scheme = match url.scheme() {
        "http" | "ws" => "http",
        "https" | "wss" => "https",
        other => bail!("the scheme is {other}, and not http or https"),
    };
    url.set_scheme(scheme).ok().context("the URL has no host")?;
    Ok(url)
}

#[allow(deprecated, reason = "ring has no post-quantum key exchange, but it builds in seconds")]
fn client(url: &Url) -> Result<Client> {
    // This fails only if there is one already, from the other URL.
    let _ = rustls::crypto::ring::default_provider().install_default();
    let builder =
        Client::builder().timeout(TIMEOUT).user_agent(concat!("rpc/", env!("CARGO_PKG_VERSION")));
    match builder.build() {
        // A bare container has no root certificates, and plain HTTP needs none.
        Err(_) if url.scheme() == "http" => {
            Ok(Client::builder().timeout(TIMEOUT).tls_certs_only([]).build()?)
        }
        client => Ok(client?),
    }
}

/// reqwest leaves the token out when it follows a redirect to another host.
fn send(mut request: RequestBuilder, token: Option<&str>) -> Result<(StatusCode, Vec<u8>)> {
    if let Some(token) = token {
        ensure!(
            !token.contains(char::is_control),
            "the token has a line break or another control character"
        );
        request = request.bearer_auth(token);
    }
    let response = request.send().map_err(reqwest::Error::without_url)?;
    let (status, mut body) = (response.status(), Vec::new());
    response.take((MAX_MIB << 20) + 1).read_to_end(&mut body).context("the reply broke off")?;
    ensure!(body.len() as u64 <= MAX_MIB << 20, "the reply is larger than {MAX_MIB} MiB");
    Ok((status, body))
}
