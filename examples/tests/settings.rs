//! The demo server, started with the sample settings files.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Command, Stdio};

use serde_json::{Value, json};

const TOKEN: &str = "open-sesame";

fn demo(settings: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_rpc-examples"));
    command.args(["--listen", "127.0.0.1:0", "--config", settings]);
    command.current_dir(env!("CARGO_MANIFEST_DIR")).env_remove("SHOP_TOKEN");
    command
}

/// Stops the server when a test ends, even by a panic.
struct Server {
    process: Child,
    address: String,
}

impl Server {
    fn start(settings: &str) -> Self {
        let process = demo(settings).env("SHOP_TOKEN", TOKEN).stdout(Stdio::piped()).spawn();
        let mut server = Self { process: process.unwrap(), address: String::new() };
        let mut banner = BufReader::new(server.process.stdout.as_mut().unwrap()).lines();
        let first_line = banner.next().expect("the server did not start").unwrap();
        server.address = first_line.split('/').nth(2).unwrap().to_owned();
        server
    }

    fn call(&self, token: &str, method: &str) -> Value {
        let body = json!({"jsonrpc": "2.0", "id": 1, "method": method}).to_string();
        let head = format!("Ufo-RPC-Token: {token}\r\nContent-Length: {}", body.len());
        let mut socket = TcpStream::connect(&self.address).unwrap();
        socket.write_all(format!("POST /api HTTP/1.0\r\n{head}\r\n\r\n{body}").as_bytes()).unwrap();
        let mut reply = String::new();
        socket.read_to_string(&mut reply).unwrap();
        serde_json::from_str(reply.split_once("\r\n\r\n").unwrap().1).unwrap()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        // These fail only if it has already gone.
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

#[test]
fn each_sample_wants_its_token_and_exposes_its_callables() {
    for sample in ["settings.yaml", "settings.toml"] {
        let server = Server::start(sample);
        assert_eq!(server.call("", "ping")["error"]["code"], -32401);
        assert_eq!(server.call("${SHOP_TOKEN}", "ping")["error"]["code"], -32403);
        assert_eq!(server.call(TOKEN, "server.version")["result"], env!("CARGO_PKG_VERSION"));
        assert_eq!(server.call(TOKEN, "catalogue")["result"][0]["name"], "Espresso cup");
    }
}

#[test]
fn an_unset_variable_stops_the_server_before_it_listens() {
    for sample in ["settings.yaml", "settings.toml"] {
        let output = demo(sample).output().unwrap();
        assert!(!output.status.success() && output.stdout.is_empty());
        let error = String::from_utf8(output.stderr).unwrap();
        let mistake = "clients_tokens[0].token: the environment variable SHOP_TOKEN is not set";
        assert!(error.contains(&format!("{sample}:")) && error.contains(mistake), "{error}");
    }
}
