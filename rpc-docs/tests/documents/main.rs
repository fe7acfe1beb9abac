//! The documents, made from real responders and read by independent parsers.

mod changes;
mod examples;
mod reading;
mod smd;
mod soapui;
mod typescript;

use futures::executor::block_on;
use rpc_core::{Builder, Responder};
use rpc_docs::{Documents, ExplorerFile, OpenRpc, Site};
use serde_json::{Value, json};

fn documents(builder: Builder) -> Documents {
    Documents::new(builder.build().unwrap().catalogue())
}

/// Somebody else's document.
fn document(methods: Value, schemas: Value) -> Value {
    json!({ "openrpc": "1.3.2", "methods": methods, "components": { "schemas": schemas } })
}

fn read(document: &Value) -> OpenRpc {
    OpenRpc::parse(document.to_string()).unwrap()
}

fn site() -> Site {
    Site::new("http://localhost:8080/", "v1/api")
}

fn send(responder: &Responder, request: &str) -> Value {
    block_on(responder.respond(request)).to_value().unwrap()
}

#[test]
fn openrpc_is_what_discovery_answers_with_a_server_added() {
    let responder = Responder::empty().title("Shop \"A\"").build().unwrap();
    let mut expected = send(&responder, r#"{"id":1,"method":"rpc.discover"}"#)["result"].take();
    expected["servers"] = json!([{ "name": "Shop \"A\"", "url": "http://localhost:8080/v1/api" }]);
    let document = Documents::new(responder.catalogue()).openrpc(&site());
    assert_eq!(serde_json::from_str::<Value>(&document).unwrap(), expected);
}

#[test]
fn every_file_in_the_explorers_folder_is_served() {
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/explorer")).unwrap();
    let paths = folder.map(|file| format!("/docs/{}", file.unwrap().file_name().display()));
    let mut paths: Vec<_> = paths.map(|path| path.replace("/index.html", "")).collect();
    let mut served: Vec<_> = ExplorerFile::all().iter().map(ExplorerFile::path).collect();
    paths.sort();
    served.sort();
    assert_eq!(served, paths);
}
